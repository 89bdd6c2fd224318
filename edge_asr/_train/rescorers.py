"""Training a rescorer: cut by the first-pass model, then estimate and cut again in turn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from edge_asr._acoustics import SILENCE, Model
from edge_asr._acoustics.alignment import Aligner, Alignment
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.transcript import GraphBuilder, Pronunciations
from edge_asr._acoustics.tying import Tying
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import CorpusError, EdgeAsrError
from edge_asr._base.progress import track
from edge_asr._corpus.recordings import Problem, Recording, readable
from edge_asr._recognize.rescore.hidden_mode import HiddenModeHmm
from edge_asr._recognize.rescore.kinds import KINDS, with_rescorer
from edge_asr._recognize.rescore.mixtures import MixtureHmm
from edge_asr._recognize.rescore.regression import RegressionHmm
from edge_asr._recognize.rescore.rescorer import (
    LONGEST_SECONDS,
    Counts,
    Rescorer,
    Speech,
    StatePath,
    measure,
)
from edge_asr._recognize.rescore.segments import SegmentModel
from edge_asr._train.hmm import Run
from edge_asr._train.workspace import Workspace

_SHARD_RECORDINGS = 128
_SEGMENT_PASSES = 2
_PASSES_AFTER_DOUBLINGS = (1, 1, 2)
_RATE_PASSES = 3

AnyRescorer = TypeVar("AnyRescorer", bound=Rescorer)


class Example(NamedTuple):
    words: tuple[str, ...]
    speech: Speech
    cuts: list[tuple[str, int]]  # the first-pass model's units, each with its frames


class _Measuring(NamedTuple):
    model: Model
    pronunciations: Pronunciations
    workspace: Workspace


class _Counting(NamedTuple):
    rescorer: Rescorer
    tying: Tying
    pronunciations: Pronunciations
    workspace: Workspace
    realign: bool


def check_rescorer(name: str, quantizer: str) -> None:
    if name not in KINDS:
        raise EdgeAsrError(f"rescorer must be one of {', '.join(KINDS)}, not {name!r}")
    if quantizer != "kmeans":
        raise EdgeAsrError(
            f"a rescorer models cepstra, which the {quantizer} quantizer does not give; "
            "add --quantizer kmeans"
        )


def fit_rescorer(model: Model, name: str, run: Run, seed: int = 0) -> Model:
    """The model with a rescorer of this kind in it."""
    kind, dimensions = KINDS[name], sum(model.quantizer.widths)
    tying = kind.tying(model)
    trainer = _Trainer(run, tying, run.workspace.once("examples", lambda: _measure(model, run)))
    owners = {0: SILENCE} | tying.units_by_state()
    if kind.family is SegmentModel:
        blank = SegmentModel.blank(len(owners), dimensions, np.random.default_rng(seed))
        return with_rescorer(model, name, trainer.trained(trainer.begun(blank), _SEGMENT_PASSES))
    start = run.workspace.once("mixtures", lambda: trainer.mixtures(len(owners), dimensions))
    if kind.measure:
        examples = run.workspace.load(trainer.shards[0])
        rates = np.concatenate([example.speech.rates[kind.measure] for example in examples])
        if kind.family is HiddenModeHmm:
            start = HiddenModeHmm.start(start, kind.measure, rates)
        else:
            units = np.unique(list(owners.values()), return_inverse=True)[1]
            start = RegressionHmm.start(start, kind.measure, rates, units)
    return with_rescorer(model, name, trainer.trained(start, _RATE_PASSES))


@dataclass(frozen=True)
class _Trainer:
    run: Run
    tying: Tying
    shards: list[str]

    def begun(self, blank: AnyRescorer) -> AnyRescorer:
        return self._pass(blank, realign=False)

    def trained(self, rescorer: AnyRescorer, passes: int) -> AnyRescorer:
        for _ in track(range(passes), "Training the rescorer", passes):
            rescorer = self._pass(rescorer, realign=True)
        return rescorer

    def mixtures(self, states: int, dimensions: int) -> MixtureHmm:
        hmm = self.begun(MixtureHmm.blank(states, dimensions))
        for passes in _PASSES_AFTER_DOUBLINGS:
            hmm = self.trained(hmm.doubled(), passes)
        return hmm

    def _pass(self, rescorer: AnyRescorer, realign: bool) -> AnyRescorer:
        job = _Counting(rescorer, self.tying, self.run.pronunciations, self.run.workspace, realign)
        total: dict[str, Any] = {}
        for counts in self.run.executor.map(_count_shard, self.shards, job):
            total |= {name: total.get(name, 0) + value for name, value in counts.items()}
        if not total:
            raise CorpusError("no recording is long enough for the rescorer's states")
        return rescorer.reestimated(total)


def _measure(model: Model, run: Run) -> list[str]:
    """Keeps the examples in the workspace, and returns the names of the shards that have any."""
    starts = range(0, len(run.recordings), _SHARD_RECORDINGS)
    pieces = [(f"examples-{i}", run.recordings[i : i + _SHARD_RECORDINGS]) for i in starts]
    job = _Measuring(model, run.pronunciations, run.workspace)
    outputs = track(run.executor.map(_measure_shard, pieces, job), "Measuring", len(pieces))
    shards = []
    for (name, _), (has_words, problems) in zip(pieces, outputs, strict=True):
        run.report(problems)
        shards += [name] * has_words
    if not shards:
        raise CorpusError(f"a rescorer needs recordings of at most {LONGEST_SECONDS} s")
    return shards


def _measure_shard(
    job: _Measuring, item: tuple[str, Sequence[Recording]]
) -> tuple[bool, list[Problem]]:
    name, recordings = item
    quantizer, aligner = job.model.quantizer, Aligner(job.model, job.pronunciations)
    examples: list[Example] = []
    problems: list[Problem] = []
    for recording, samples in readable(recordings, problems):
        if len(samples) > LONGEST_SECONDS * SAMPLE_RATE:
            problems.append(Problem(str(recording.path), "too long for the rescorer to learn from"))
            continue
        vectors, codes = quantizer.quantize(mel_frames(samples))
        if best := aligner.align(recording.words, codes, best_path=True):
            speech = measure(samples, vectors, best, quantizer.stride)
            examples.append(Example(recording.words, speech, unit_cuts(aligner, best)))
    job.workspace.save(name, examples)
    return any(example.words for example in examples), problems


def unit_cuts(aligner: Aligner, best: Alignment) -> list[tuple[str, int]]:
    """The units along a best path, each with its number of frames."""
    entered = np.flatnonzero(np.diff(best.nodes, prepend=-1))
    places = [aligner.builder.places[place] for place in best.graph.places[best.nodes[entered]]]
    starts = entered[[place.position == 0 for place in places]]
    units = [place.context[1] for place in places if place.position == 0]
    return list(zip(units, np.diff(starts, append=len(best.nodes)).tolist(), strict=True))


def _count_shard(job: _Counting, name: str) -> Counts:
    aligned = list(_aligned(job, job.workspace.load(name)))
    return job.rescorer.count(*zip(*aligned, strict=True)) if aligned else {}


def _aligned(job: _Counting, examples: list[Example]) -> Iterator[tuple[Speech, StatePath]]:
    builder = GraphBuilder(job.tying, job.pronunciations)
    for words, speech, cuts in examples:
        if not job.realign:
            yield speech, _evenly(cuts, job.tying)
        elif path := job.rescorer.align(speech, [builder.build(words)])[0]:
            yield speech, path


def _evenly(cuts: list[tuple[str, int]], tying: Tying) -> StatePath:
    """Share each unit's frames equally among its states."""
    states, firsts = [], []
    for unit, frames in cuts:
        chain = np.array([0] if unit == SILENCE else tying.trees[unit]["chain"])
        states.append(chain[np.arange(frames) * len(chain) // frames])
        firsts.append(np.diff(states[-1], prepend=-1) != 0)
    joined = np.concatenate(states)
    return StatePath(joined, np.concatenate(firsts), np.zeros_like(joined))
