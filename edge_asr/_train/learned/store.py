"""Decoded audio on disk, mapped into memory, and each frame's senone from forced alignment."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner, Alignment
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._base.progress import track
from edge_asr._corpus.recordings import Problem, Recording, readable

Labels = NDArray[np.int16]
Item = TypeVar("Item")
Heard = TypeVar("Heard", bound="Stored")

_SHARD_RECORDINGS = 256


def in_shards(items: Sequence[Item]) -> list[Sequence[Item]]:
    return [items[i : i + _SHARD_RECORDINGS] for i in range(0, len(items), _SHARD_RECORDINGS)]


def save_array(file: Path, array: NDArray[Any]) -> None:
    packed = io.BytesIO()
    np.save(packed, array)
    write_atomically(file, packed.getvalue())


@lru_cache(maxsize=512)
def mapped(file: Path) -> NDArray[Any]:
    return np.asarray(np.load(file, mmap_mode="r"))


@dataclass(frozen=True)
class Stored:
    path: Path
    words: tuple[str, ...]
    file: Path
    start: int
    end: int

    def load(self) -> NDArray[np.int16]:
        return mapped(self.file)[self.start : self.end]


def store_shard(
    _: None, item: tuple[Path, Sequence[Recording]]
) -> tuple[list[Stored], list[Problem]]:
    file, recordings = item
    problems: list[Problem] = []
    stored, parts, start = [], [np.zeros(0, np.int16)], 0
    for recording, samples in readable(recordings, problems):
        stored.append(Stored(recording.path, recording.words, file, start, start + len(samples)))
        parts.append(samples)
        start += len(samples)
    save_array(file, np.concatenate(parts))
    return stored, problems


def _align_shard(
    job: tuple[Callable[[Heard, Alignment], Item], Model, Pronunciations, float],
    shard: Sequence[Heard],
) -> list[Item | None]:
    read, model, pronunciations, scale = job
    aligner = Aligner(model, pronunciations, scale)
    found = (aligner.align(r.words, model.quantizer.encode(r.load()), True) for r in shard)
    return [None if own is None else read(r, own) for r, own in zip(shard, found, strict=True)]


def read_alignments(
    read: Callable[[Heard, Alignment], Item],
    recordings: Sequence[Heard],
    model: Model,
    pronunciations: Pronunciations,
    executor: Executor,
    scale: float = 1,
) -> list[Item | None]:
    """What `read` takes from each one's best path, or None if it does not fit its transcript."""
    shards = in_shards(recordings)
    parts = executor.map(_align_shard, shards, (read, model, pronunciations, scale))
    return [each for part in track(parts, "Aligning", len(shards)) for each in part]


def _labels(_: Stored, path: Alignment) -> Labels:
    return path.states.astype(np.int16)


def align(
    recordings: Sequence[Stored], model: Model, pronunciations: Pronunciations, executor: Executor
) -> list[Labels | None]:
    scale = 1 if model.quantizer.kind == "learned" else 0.4
    return read_alignments(_labels, recordings, model, pronunciations, executor, scale)
