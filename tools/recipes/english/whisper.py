"""Whisper's transcripts of the speech that has none. They are kept by the fingerprint of each clip.

A window of the usual 30 s would be mostly padding, so each is cut to the length of its clips.
"""

import hashlib
import json
import logging
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edge_asr._acoustics.quantizer import HOP
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import ModelError, import_extra
from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._corpus.utterance import split_words
from tools.recipes.english.clips import Clip, hours_of

_PROMPT = ["<|startoftranscript|>", "<|en|>", "<|transcribe|>"]
_BATCH, _SHARD = 16, 256  # clips
_PADDING_SECONDS, _WINDOW_SECONDS = 1.5, 30
_TIMESTAMP_SECONDS = 0.02
_MOST_TOKENS_A_SECOND = 6
_LAST_WORD_SECONDS = 0.7  # before a trimmed clip's end
# On held-out Common Voice, transcripts below this have one phone in four wrong, and the rest one
# in twenty-five.
_LEAST_LOG_PROBABILITY = -0.8
_LEAST_WORDS = 3  # Fewer are often a guess at a noise.

_log = logging.getLogger(__name__)


class Transcript(NamedTuple):
    text: str
    log_probability: float  # the mean over its tokens


class Whisper:
    """`source` is the name of a model at Hugging Face, or its folder."""

    def __init__(self, source: str) -> None:
        self._engine, transformers = (
            import_extra(module, "recipe") for module in ("ctranslate2", "transformers")
        )
        try:
            self._processor = transformers.WhisperProcessor.from_pretrained(source)
        except (OSError, ValueError) as error:
            raise ModelError(f"{source}: cannot load it as Whisper: {error}") from error
        with tempfile.TemporaryDirectory() as folder:
            converter = self._engine.converters.TransformersConverter(source)
            converter.convert(folder, quantization="int8", force=True)
            self._model = self._engine.models.Whisper(folder, compute_type="int8", intra_threads=1)
        tokens = self._processor.tokenizer.get_vocab()
        self._end, self._time_zero = tokens["<|endoftext|>"], tokens["<|notimestamps|>"] + 1
        # Without numerals it spells numbers as they were said.
        self._numerals = [n for text, n in tokens.items() if n < self._end and _has_numeral(text)]

    def transcripts(self, clips: Sequence[Clip]) -> list[Transcript]:
        seconds = min(max(clip.seconds for clip in clips) + _PADDING_SECONDS, _WINDOW_SECONDS)
        features = self._processor.feature_extractor(
            [clip.load().astype(np.float32) / 32768 for clip in clips],
            sampling_rate=SAMPLE_RATE,
            max_length=int(50 * seconds) * 2 * HOP,
            return_tensors="np",
        ).input_features
        results = self._model.generate(
            self._engine.StorageView.from_array(np.ascontiguousarray(features)),
            [_PROMPT] * len(clips),
            beam_size=1,
            max_length=2 * round(_MOST_TOKENS_A_SECOND * seconds),  # The engine halves it.
            suppress_tokens=[-1, *self._numerals],
            return_scores=True,
        )
        return [
            Transcript(self._text(result.sequences_ids[0], clip.seconds), result.scores[0])
            for clip, result in zip(clips, results, strict=True)
        ]

    def _text(self, tokens: Sequence[int], seconds: float) -> str:
        """In a short window it may go on past the clip's end, and say it all again."""
        end = self._time_zero + (seconds - _LAST_WORD_SECONDS) / _TIMESTAMP_SECONDS
        last = next((at for at, token in enumerate(tokens) if at and token >= end), len(tokens))
        kept = [token for token in tokens[:last] if token < self._end]
        return str(self._processor.tokenizer.decode(kept, clean_up_tokenization_spaces=False))


def _has_numeral(text: str) -> bool:
    return bool(re.search("[0-9%$]", text))


load_whisper = cache(Whisper)


def _transcribe_shard(job: tuple[str, Path], clips: Sequence[Clip]) -> float:
    source, folder = job
    heard = {
        clip.fingerprint: transcript
        for at in range(0, len(clips), _BATCH)
        for batch in [clips[at : at + _BATCH]]
        for clip, transcript in zip(batch, load_whisper(source).transcripts(batch), strict=True)
    }
    name = hashlib.sha256(repr([*heard]).encode()).hexdigest()[:16]
    write_atomically(folder / f"{name}.json", json.dumps(heard).encode())
    return hours_of(clips)


def _stored(folder: Path) -> dict[str, Transcript]:
    shards = (json.loads(file.read_bytes()) for file in sorted(folder.glob("*.json")))
    return {mark: Transcript(*heard) for shard in shards for mark, heard in shard.items()}


def transcribe(
    clips: Sequence[Clip], source: str, folder: Path, executor: Executor
) -> dict[Clip, Transcript]:
    """A clip that is longer than Whisper's window is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    clips, known = [clip for clip in clips if clip.seconds <= _WINDOW_SECONDS], _stored(folder)
    missing = sorted((c for c in clips if c.fingerprint not in known), key=lambda c: c.seconds)
    shards = [missing[at : at + _SHARD] for at in range(0, len(missing), _SHARD)]
    left = hours_of(missing)
    for hours in executor.map(_transcribe_shard, shards, (source, folder)):
        left -= hours
        _log.info("Whisper: %.1f hours to go", abs(left))
    known = _stored(folder)
    return {clip: known[clip.fingerprint] for clip in clips}


def with_sure_words(transcripts: Mapping[Clip, Transcript]) -> dict[Clip, Clip]:
    """Each clip whose transcript can be trusted, and its copy that has the words."""
    return {
        clip: replace(clip, words=words, is_model_transcribed=True)
        for clip, (text, log_probability) in transcripts.items()
        if len(words := split_words(text)) >= _LEAST_WORDS
        and log_probability >= _LEAST_LOG_PROBABILITY
        and not _loops(words)
    }


def _loops(words: Sequence[str]) -> bool:
    """Whisper can get stuck on a phrase, and is then very sure of it."""
    trigrams = [*zip(words, words[1:], words[2:], strict=False)]
    return len(set(trigrams)) < len(trigrams)
