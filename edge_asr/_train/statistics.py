"""The E step of Baum-Welch: expected counts of codes, gathered a shard at a time and summed."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner, Alignment
from edge_asr._acoustics.transcript import Place, Pronunciations
from edge_asr._acoustics.tying import ANY
from edge_asr._corpus.recordings import Problem
from edge_asr._train.shards import CodedShard


class Half(NamedTuple):
    """The earlier or later frames of each visit to a place."""

    place: Place
    is_late: bool


@dataclass(frozen=True)
class Pass:
    """What to count. Rows are keyed by state, but for speech with `by_place`: then by Place, or by
    Half with `halves`. Places keep the word only if it is among `words`."""

    model: Model
    pronunciations: Pronunciations
    scale: float
    by_place: bool = False
    halves: bool = False
    words: frozenset[str] = frozenset()


@dataclass
class Statistics:
    keys: list[Any]
    counts: Any  # (rows, streams, codes) once summed; sparse and flat from a shard
    visits: NDArray[np.float64]
    log_likelihood: float = 0.0
    problems: list[Problem] = field(default_factory=list)

    def pooled(self, groups: Iterable[Hashable | None]) -> "Statistics":
        """Sum the rows of each group, and drop those whose group is None."""
        index: dict[Hashable, int] = {}
        rows = np.array([-1 if g is None else index.setdefault(g, len(index)) for g in groups], int)
        kept = np.flatnonzero(rows >= 0)
        ones = np.ones(len(kept), np.float32)
        pool = sparse.csr_array((ones, (rows[kept], kept)), shape=(len(index), len(rows)))
        counts = pool @ self.counts.reshape(len(rows), -1)
        shape = (len(index), *self.counts.shape[1:])
        return Statistics(list(index), counts.reshape(shape), pool @ self.visits)

    def by_state(self, states: int) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        """The counts and visits of states from 0 up, out of the rows that states key."""
        rows = [row for row, key in enumerate(self.keys) if isinstance(key, int)]
        places = [self.keys[row] for row in rows]
        counts, visits = np.zeros((states, *self.counts.shape[1:]), np.float32), np.zeros(states)
        counts[places], visits[places] = self.counts[rows], self.visits[rows]
        return counts, visits


def count_shard(job: Pass, shard: CodedShard) -> Statistics:
    model = job.model
    aligner = Aligner(model, job.pronunciations, job.scale, in_context=job.by_place)
    problems, heard, entries, visits = shard.problems(), [], [], []
    frames, log_likelihood = 0, 0.0
    for name, words, codes, is_original in shard.read():
        if (alignment := aligner.align(words, codes)) is None:
            problems += [Problem(name, "the audio does not fit its transcript")] * is_original
            continue
        graph = alignment.graph
        rows = len(model.scores) + graph.places if job.by_place else graph.states
        rows = np.where(graph.states == 0, 0, rows)
        row = rows[alignment.nodes]
        in_pause = row == 0
        row[in_pause] = _kinds_of_silence(model, codes[alignment.frames[in_pause]])
        late = _lateness(alignment) if job.halves else np.zeros(len(row), np.float32)
        entries.append((row, frames + alignment.frames, alignment.weights, late))
        visits.append((rows, alignment.visits))
        heard.append(codes)
        frames += len(codes)
        log_likelihood += alignment.log_likelihood
    if not heard:
        return Statistics([], None, np.zeros(0), problems=problems)
    row, frame, weight, late = map(np.concatenate, zip(*entries, strict=True))
    keys, renumbered = _keys(job, aligner.builder.places, np.unique(row))
    row = renumbered[row]
    visited, times = map(np.concatenate, zip(*visits, strict=True))
    visit_counts = np.bincount(renumbered[visited], times, len(keys) + 1)[: len(keys)]
    if job.halves:
        halves = [k if isinstance(k, int) else Half(k, h) for h in (False, True) for k in keys]
        row, frame = np.concatenate([row, row + len(keys)]), np.tile(frame, 2)
        weight = np.concatenate([weight * (1 - late), weight * late])
        keys, visit_counts = halves, np.tile(visit_counts / 2, 2)
    occupancy = sparse.csr_array((weight, (row, frame)), shape=(len(keys), frames))
    counts = occupancy @ one_hot(np.concatenate(heard), model.quantizer.codes)
    return Statistics(keys, counts, visit_counts.astype(np.float64), log_likelihood, problems)


def one_hot(codes: NDArray[np.uint8], size: int) -> Any:
    """A sparse (frames, streams * size) matrix."""
    frames, streams = codes.shape
    columns = (codes + size * np.arange(streams, dtype=np.int32)).ravel()
    starts = np.arange(0, codes.size + 1, streams)
    ones = np.ones(codes.size, np.float32)
    return sparse.csr_array((ones, columns, starts), shape=(frames, streams * size))


def _kinds_of_silence(model: Model, codes: NDArray[np.uint8]) -> NDArray[np.intp]:
    kinds = model.scores[: model.silence_states]
    return kinds[:, np.arange(codes.shape[1]), codes].sum(axis=2).argmax(axis=0)


def _lateness(alignment: Alignment) -> NDArray[np.float32]:
    """The share of each frame that lies after the middle of its node's visit."""
    nodes, weights = alignment.nodes, alignment.weights
    middles = np.bincount(nodes, weights * alignment.frames) / (np.bincount(nodes, weights) + 1e-9)
    return np.clip(alignment.frames - middles[nodes] + 0.5, 0, 1).astype(np.float32)


def _keys(job: Pass, places: list[Place], used: NDArray[Any]) -> tuple[list[Any], NDArray[Any]]:
    """The keys of the rows in use, and each row's index among them: past the end if unused."""
    states = len(job.model.scores)
    index: dict[Any, int] = {}
    numbers = []
    for row in used.tolist():
        key = row if row < states else places[row - states]
        if row >= states and key.context[3] not in job.words:
            left, unit, right, _ = key.context
            key = Place((left, unit, right, ANY), key.position, False, False)
        numbers.append(index.setdefault(key, len(index)))
    renumbered = np.full(states + len(places), len(index))
    renumbered[used] = numbers
    return list(index), renumbered


def summed(parts: Iterable[Statistics], streams: int, codes: int) -> Statistics:
    index: dict[Any, int] = {}
    counts, visits = np.zeros((0, streams * codes), np.float32), np.zeros(0)
    log_likelihood, problems = 0.0, []
    for part in parts:
        problems += part.problems
        if not part.keys:
            continue
        rows = np.array([index.setdefault(key, len(index)) for key in part.keys])
        if len(index) > len(visits):
            more = len(index) * 3 // 2 - len(visits)
            counts, visits = np.pad(counts, ((0, more), (0, 0))), np.pad(visits, (0, more))
        entries = part.counts.tocoo()
        np.add.at(
            counts.reshape(-1), rows[entries.row] * (streams * codes) + entries.col, entries.data
        )
        np.add.at(visits, rows, part.visits)
        log_likelihood += part.log_likelihood
    by_stream = counts[: len(index)].reshape(-1, streams, codes)
    return Statistics(list(index), by_stream, visits[: len(index)], log_likelihood, problems)
