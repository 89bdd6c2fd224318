"""The corpus in pieces, each coded once and kept on disk, so that memory does not grow with it."""

import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._base.files import write_atomically
from edge_asr._corpus.recordings import Problem, Recording, readable
from edge_asr._train.augmentation import Augmenter


class Coded(NamedTuple):
    name: str
    words: list[str]
    codes: NDArray[np.uint8]
    is_original: bool


@dataclass(frozen=True)
class CodedShard:
    path: Path

    def read(self) -> Iterator[Coded]:
        with np.load(self.path) as file:
            codes, records = file["codes"], json.loads(file["records"].tobytes())
        start = 0
        for name, words, frames, is_original in records:
            yield Coded(name, words, codes[start : start + frames], is_original)
            start += frames

    def write(self, recordings: Sequence[Coded], problems: Sequence[Problem]) -> None:
        codes = np.concatenate([coded.codes for coded in recordings] or [np.zeros(0, np.uint8)])
        records = [(r.name, r.words, len(r.codes), r.is_original) for r in recordings]
        packed = io.BytesIO()
        np.savez(packed, codes=codes, records=_as_json(records), problems=_as_json(problems))
        write_atomically(self.path, packed.getvalue())

    def problems(self) -> list[Problem]:
        """Those met in coding it, which a resumed run would otherwise not hear of."""
        with np.load(self.path) as file:
            return [Problem(*pair) for pair in json.loads(file["problems"].tobytes())]


@dataclass(frozen=True)
class Coding:
    quantizer: Quantizer
    augmenter: Augmenter
    copies: int  # augmented copies of each recording, beside the original
    seed: int


def _as_json(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def code_shard(job: Coding, item: tuple[int, Sequence[Recording], CodedShard]) -> list[Problem]:
    number, recordings, shard = item
    rng = np.random.default_rng([job.seed, number])
    problems: list[Problem] = []
    coded = []
    for recording, samples in readable(recordings, problems):
        for copy in range(job.copies + 1):
            codes = job.quantizer.encode(job.augmenter.alter(samples, rng) if copy else samples)
            coded.append(Coded(str(recording.path), list(recording.words), codes, copy == 0))
    shard.write(coded, problems)
    return problems
