"""Loading recordings for training or adaptation, and noting those that cannot be used."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import AudioError

LONGEST_SECONDS = 120


class Recording(Protocol):
    @property
    def path(self) -> Path: ...
    @property
    def words(self) -> tuple[str, ...]: ...
    def load(self) -> NDArray[np.int16]: ...


class Problem(NamedTuple):
    name: str
    cause: str


def readable(
    recordings: Sequence[Recording], problems: list[Problem]
) -> Iterator[tuple[Recording, NDArray[np.int16]]]:
    for recording in recordings:
        name = str(recording.path)
        try:
            samples = recording.load()
        except AudioError as error:
            problems.append(Problem(name, str(error).removeprefix(f"{name}: ")))
            continue
        if len(samples) > LONGEST_SECONDS * SAMPLE_RATE:
            problems.append(Problem(name, f"over {LONGEST_SECONDS} s long; cut it into sentences"))
        else:
            yield recording, samples
