"""Command-like trials made of held-out speakers' speech, for choosing a model's settings.

Phrases are cut from sentences at pauses. A group of them becomes a grammar with rival words and
optional endings; phrases from other groups, whole sentences and noises are to be rejected.
"""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import kaldialign
import numpy as np
from edge_asr._native import lib
from numpy.typing import NDArray

from edge_asr import _audio
from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.quantizer import HOP
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.blob.search_graph import SearchGraph
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import pronounce
from edge_asr._corpus import Utterance
from edge_asr._language import read_grammar
from edge_asr._language.lexicon import Lexicon
from edge_asr._runtime.decoder import Decoder
from edge_asr._train import noises
from edge_asr._train.augmentation import Augmenter, Conditions
from edge_asr._train.calibration import Measured, MeasuringDecoder
from tools.recipes.english_corpora import Corpora

CALIBRATING = ("phrases", "commands", "words", "noise")  # the kinds that have sounds to reject

_PAUSE_SECONDS = 0.16
_MOST_WORDS = 10
_NOISY = Conditions(room=0.3, noise=1, snr_db=(6, 24))


class Clip(NamedTuple):
    samples: NDArray[np.int16]
    words: tuple[str, ...]  # none, if it is to be rejected
    is_noisy: bool = False


class Trial(NamedTuple):
    kind: str
    rules: str
    clips: list[Clip]


def _phrases(model: Model, utterances: Sequence[Utterance]) -> Iterator[Clip]:
    lexicon = Lexicon()
    pronunciations = {w: lexicon.lookup(w) for u in utterances for w in u.words}
    aligner, frame = Aligner(model, pronunciations, 0.5), model.quantizer.stride * HOP
    pause = round(_PAUSE_SECONDS * _audio.SAMPLE_RATE / frame)
    for utterance in utterances:
        if not all(pronunciations[word] for word in utterance.words):
            continue
        samples = utterance.load()
        if (path := aligner.align(utterance.words, model.quantizer.encode(samples), True)) is None:
            continue
        spoken = np.flatnonzero(path.words >= 0)
        for run in np.split(spoken, np.flatnonzero(np.diff(spoken) > pause) + 1):
            first, last = path.words[run[[0, -1]]]
            start, end = max(0, run[0] - pause // 2) * frame, (run[-1] + pause * 3 // 4) * frame
            if last - first < _MOST_WORDS:
                yield Clip(samples[start:end], utterance.words[first : last + 1])


class _Maker:
    def __init__(self, corpora: Corpora) -> None:
        self.rng, self._lexicon = np.random.default_rng(0), Lexicon()
        noise_bank = noises.noise_bank(
            300, [*map(_audio.load, corpora.held_out_noise)], [], self.rng
        )
        self._room = Augmenter(
            _NOISY, noise_bank, [noises.room_response(self.rng) for _ in range(30)]
        )
        read = Counter(word for u in corpora.held_out["librispeech"] for word in u.words)
        lookup = self._lexicon.lookup
        self._vocabulary = [word for word, _ in read.most_common(1500) if lookup(word)]
        self._sounds = {word: lookup(word) for word in self._vocabulary[:500]}

    def some(self, items: Sequence, count: int) -> list:
        return [items[i] for i in self.rng.permutation(len(items))[:count]]

    def heard(self, clip: Clip) -> Clip:
        if self.rng.random() < 0.45:
            return clip
        wave = np.pad(clip.samples.astype(np.float32), self.rng.integers(4000, 24000, 2))
        return Clip(self._room.augment(wave, self.rng), clip.words, True)

    def rivals(self, count: int) -> list[str]:
        return self.some(self._vocabulary[100:], count)

    def sentence_rule(self, words: Sequence[str]) -> str:
        slots = [
            f"({' | '.join([word, *self.rivals(4)])})" if len(word) > 3 else word for word in words
        ]
        return f"{' '.join(slots)} [with ({' | '.join(self.rivals(6))})]"

    def close_rule(self, words: Sequence[str]) -> str:
        """Each rare word must be told from the common ones that sound most like it."""
        return " ".join(f"({' | '.join([*self._neighbours(word), word])})" for word in words)

    def _neighbours(self, word: str) -> list[str]:
        said = self._lexicon.lookup(word)
        if word in self._vocabulary[:100] or len(said[0]) < 3:
            return []
        distances = {
            other: kaldialign.edit_distance(said[0], variants[0])["total"]
            for other, variants in self._sounds.items()
            if abs(len(variants[0]) - len(said[0])) < 2 and not set(variants) & set(said)
        }
        return sorted(distances, key=distances.__getitem__)[:3]

    def trial(self, kind: str, rules: list[str], said: list[Clip], others: list[Clip]) -> Trial:
        strangers = [clip._replace(words=()) for clip in others]
        return Trial(kind, " | ".join(rules), [self.heard(clip) for clip in said + strangers])


def make_trials(model: Model, corpora: Corpora) -> list[Trial]:
    """`model` only finds the pauses."""
    maker, held_out = _Maker(corpora), corpora.held_out
    cut = list(_phrases(model, held_out["librispeech"] + held_out["an4"]))
    long = maker.some([clip for clip in cut if len(clip.words) > 2], 1000)
    sentences = [Clip(u.load(), ()) for u in maker.some(held_out["librispeech"], 300)]
    trials = []
    for start in range(0, len(long), 25):
        group, rest = long[start : start + 25], long[:start] + long[start + 25 :]
        rules = [maker.sentence_rule(clip.words) for clip in group]
        words = {word for clip in group for word in clip.words if len(word) < 3}
        others = [clip for clip in rest if not set(clip.words) <= words]
        trials.append(
            maker.trial("phrases", rules, group, maker.some(others, 12) + maker.some(sentences, 3))
        )

    commands = [Clip(u.load(), u.words) for u in maker.some(held_out["commands"], 400)]
    # Letters are left out: their names rhyme more than any usable commands do.
    short = [clip for clip in cut if len(clip.words) < 3 and min(map(len, clip.words)) > 1]
    for kind, clips, listed, rounds in [("commands", commands, 4, 2), ("words", short, 10, 30)]:
        texts = sorted({clip.words for clip in clips})
        for _ in range(rounds):
            chosen = maker.some(texts, listed)
            said = [
                c
                for text in chosen
                for c in maker.some([c for c in clips if c.words == text], 200 // rounds)
            ]
            unlisted = [clip for clip in clips if clip.words not in chosen]
            rules = [" ".join(text) for text in chosen] + maker.rivals(10 - listed)
            others = maker.some(unlisted, len(said)) + maker.some(sentences, 2)
            trials.append(maker.trial(kind, rules, said, others))
    din = [Clip(_audio.load(path), ()) for path in corpora.held_out_noise]
    trials += [Trial("noise", trial.rules, maker.some(din, 25)) for trial in trials[::3]]
    return trials + _close_calls(maker, long, short, {clip.words[0] for clip in commands})


def _close_calls(
    maker: _Maker, long: list[Clip], short: list[Clip], drilled: set[str]
) -> list[Trial]:
    """Trials that a model fails by favouring the words that it was trained on most."""
    trials = []
    for start in range(0, len(long), 25):
        group = long[start : start + 25]
        trials.append(maker.trial("close", [maker.close_rule(c.words) for c in group], group, []))
    single = [clip for clip in short if len(clip.words) == 1 and clip.words[0] not in drilled]
    for start in range(0, len(single), 10):
        group = single[start : start + 10]
        rules = sorted(drilled.union(*(clip.words for clip in group)))
        trials.append(maker.trial("undrilled", rules, group * 2, []))
    return trials


class Bench:
    """Decodes the trials with models that differ only in their scores and settings."""

    def __init__(self, trials: Sequence[Trial], model: Model) -> None:
        self._trials = trials
        self._codes = [[model.quantizer.encode(c.samples) for c in trial.clips] for trial in trials]
        self._graphs: dict[tuple[str, float, float], SearchGraph] = {}

    def _blob(self, rules: str, model: Model) -> bytes:
        key = (rules, model.settings.word_penalty, model.settings.pause_penalty)
        if key not in self._graphs:
            with tempfile.TemporaryDirectory() as folder:
                grammar = Path(folder, "trial.jsgf")
                grammar.write_text(f"#JSGF V1.0; grammar trial; public <say> = {rules};")
                words = read_grammar(grammar)
            self._graphs[key] = expand(words, pronounce(words, model, None), model)
        room = {"garbage_states": len(model.garbage_states), "max_tokens": 300, "max_history": 364}
        return pack_blob(
            self._graphs[key],
            model,
            table_bits=model.table_bits,
            **room,
        )

    def decode(self, model: Model) -> Iterator[tuple[str, Clip, Measured | None]]:
        for trial, codes in zip(self._trials, self._codes, strict=True):
            decoder = MeasuringDecoder(self._blob(trial.rules, model))
            for clip, own in zip(trial.clips, codes, strict=True):
                decoder.reset()
                yield trial.kind, clip, decoder.measure(own)

    def mean_tokens(self, model: Model) -> float:
        """Alive on a frame, which the work of the search follows."""
        tokens = frames = 0
        for trial, codes in zip(self._trials, self._codes, strict=True):
            decoder = Decoder(self._blob(trial.rules, model))
            decoder.feed_codes(np.concatenate(codes))
            tokens += decoder.count(lib.EASR_TOKEN_FRAMES)
            frames += decoder.frames()
        return tokens / frames

    def rates(self, model: Model) -> dict[str, float]:
        """Percent of commands heard right, and of those also kept; and of other sounds accepted."""
        outcomes: dict[str, list[bool]] = {}
        for kind, clip, measured in self.decode(model):
            is_kept = measured is not None and measured.sentence.accepted
            if not clip.words:
                outcomes.setdefault(f"{kind} false", []).append(is_kept)
                continue
            is_right = measured is not None and measured.sentence.text == " ".join(clip.words)
            outcomes.setdefault(f"{kind} {'noisy' if clip.is_noisy else 'clean'}", []).append(
                is_right
            )
            outcomes.setdefault(f"{kind} kept", []).append(is_right and is_kept)
        return {name: round(100 * float(np.mean(outcomes[name])), 1) for name in sorted(outcomes)}
