"""The recordings decoded once, trimmed, and kept on disk with a description of each voice."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import HOP, mel_frames
from edge_asr._base.errors import AudioError, warn
from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._base.progress import track
from edge_asr._train.learned.store import Stored, in_shards, save_array
from tools.recipes.english.sources import Source

_LEAST_FRAMES = 30
_MARGIN_FRAMES = 30
_LOUD_SHARE = 0.35  # of the way from a recording's quietest frames to its loudest


@dataclass(frozen=True, eq=False)
class Clip(Stored):
    """`words` is empty if there is no transcript."""

    corpus: str
    speaker: str | None
    traits: dict[str, str]
    fingerprint: str  # of the whole recording, before it was trimmed; a cut adds its span
    voice: NDArray[np.float32]
    is_model_transcribed: bool = False

    @property
    def seconds(self) -> float:
        return (self.end - self.start) / (100 * HOP)


def hours_of(clips: Iterable[Clip]) -> float:
    return sum(clip.seconds for clip in clips) / 3600


def first_hours(clips: Sequence[Clip], hours: float) -> Sequence[Clip]:
    return clips[: int(np.searchsorted(np.cumsum([clip.seconds for clip in clips]), 3600 * hours))]


def fingerprint(samples: NDArray[np.int16]) -> str:
    """Of the decoded samples, so that another name or lossless format does not change it."""
    return hashlib.sha256(np.trim_zeros(samples).astype("<i2").tobytes()).hexdigest()[:16]


def _trimmed(samples: NDArray[np.int16]) -> tuple[NDArray[np.int16], list[float]] | None:
    """The speech with a margin, and the long-term spectra of its voice and of its room."""
    mel = mel_frames(samples).astype(np.float32) / 256
    level = np.sort(mel[:, 4:], axis=1)[:, -12:].mean(axis=1)
    if np.count_nonzero(level) < _LEAST_FRAMES:
        return None
    quiet, middle, peak = np.quantile(level[level > 0], [0.15, 0.7, 0.98])
    is_loud = level >= max(quiet + _LOUD_SHARE * (peak - quiet), peak - 12)
    # Eight frames in a row are more than the click of a button.
    held = np.flatnonzero(np.convolve(is_loud, np.ones(8), "same") == 8)
    if not len(held):
        return None
    start, end = max(0, held[0] - _MARGIN_FRAMES - 4), held[-1] + _MARGIN_FRAMES + 10
    loud, room = mel[level >= middle], mel[(level <= quiet) & (level > 0)]
    voice = np.concatenate([loud.mean(axis=0), loud.std(axis=0), room.mean(axis=0)])
    return samples[start * HOP : end * HOP], voice.astype(float).round(2).tolist()


def _store_shard(_: None, item: tuple[Path, Sequence[Source]]) -> None:
    index, sources = item
    parts, records, start = [np.zeros(0, np.int16)], {}, 0
    for source in sources:
        try:
            whole = source.utterance.load()
        except AudioError as error:
            warn(f"{error}; skipped")
            continue
        if trimmed := _trimmed(whole):
            samples, voice = trimmed
            parts.append(samples)
            records[_name(source)] = (start, start + len(samples), fingerprint(whole), voice)
            start += len(samples)
    save_array(index.with_suffix(".npy"), np.concatenate(parts))
    write_atomically(index, json.dumps(records).encode())


def _name(source: Source) -> str:
    return f"{source.utterance.path} {source.utterance.span or ''}"


def store_clips(sources: Sequence[Source], folder: Path, executor: Executor) -> list[Clip]:
    """Recordings without speech are left out, and so are second copies."""
    folder.mkdir(parents=True, exist_ok=True)
    shards = []
    for piece in in_shards(sources):
        key = hashlib.sha256(repr([*map(_name, piece)]).encode()).hexdigest()[:16]
        shards.append((folder / f"{key}.json", piece))
    missing = [shard for shard in shards if not shard[0].exists()]
    for _ in track(executor.map(_store_shard, missing), "Reading", len(missing)):
        pass
    clips: dict[str, Clip] = {}
    for index, piece in shards:
        records, file = json.loads(index.read_bytes()), index.with_suffix(".npy")
        for source in piece:
            if record := records.get(_name(source)):
                start, end, mark, voice = record
                said = source.utterance
                stored = (said.path, said.words, file, start, end)
                about = (
                    source.corpus,
                    said.speaker,
                    source.traits,
                    mark,
                    np.array(voice, np.float32),
                )
                clips.setdefault(mark, Clip(*stored, *about))
    return list(clips.values())
