"""What the rescorers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.alignment import Alignment
from edge_asr._acoustics.transcript import TranscriptGraph
from edge_asr._acoustics.tying import ANY, SILENCE, Tying, chains
from edge_asr._audio import Samples
from edge_asr._recognize.rescore.rates import envelope_rate, state_rate

LONGEST_SECONDS = 30  # A trellis grows with the square of the length.
_VECTOR_STEPS = 24  # brings the deviations of the int8 vectors near 1

Floats = NDArray[Any]
Counts = dict[str, Floats]  # They add up over shards.


class Speech(NamedTuple):
    """By frame."""

    vectors: Floats
    rates: dict[str, Floats]


class StatePath(NamedTuple):
    """By frame, but for the score."""

    states: NDArray[np.integer]
    is_first: NDArray[np.bool_]  # of a visit to its state
    modes: NDArray[np.integer]
    score: float = 0.0


@dataclass(frozen=True, eq=False)
class Rescorer(ABC):
    """A dataclass of arrays that scores transcripts, and learns from its own best paths."""

    def arrays(self) -> dict[str, Any]:
        named = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in named if isinstance(value, np.ndarray)}

    @abstractmethod
    def align(self, speech: Speech, graphs: Sequence[TranscriptGraph]) -> list[StatePath | None]:
        """The best path through each graph, if the speech is long enough for one."""

    @abstractmethod
    def count(self, speeches: Sequence[Speech], paths: Sequence[StatePath]) -> Counts: ...

    @abstractmethod
    def reestimated(self, counts: Counts) -> Self: ...


def scaled(vectors: NDArray[np.int8]) -> Floats:
    return vectors.astype(np.float32) / np.float32(_VECTOR_STEPS)


def measure(samples: Samples, vectors: NDArray[np.int8], best: Alignment, stride: int) -> Speech:
    """`best` is the first-pass model's path through the transcript, or through its best guess."""
    rates = {
        "envelope": envelope_rate(samples, len(vectors), stride),
        "first-pass": state_rate(best.nodes, stride),
    }
    return Speech(scaled(vectors), rates)


def plain_tying(tying: Tying, whole_units: bool) -> Tying:
    """The same units without contexts: a state each, or as many as they have between pauses."""
    lengths = {
        unit: 1 if whole_units else len(tying.states(SILENCE, unit, SILENCE, ANY))
        for unit in sorted(tying.trees)
    }
    return chains(tying.unit_kind, lengths, 1)


def edges(graph: TranscriptGraph) -> NDArray[np.int32]:
    """Sources and targets, with the steps to the next node that the graph leaves unsaid."""
    fans = np.diff(graph.first_link)
    onward = np.flatnonzero((fans == 0) & (graph.is_final == 0))
    linked = np.repeat(np.arange(len(fans)), fans)
    return np.array([[*onward, *linked], [*(onward + 1), *graph.links]], np.int32)
