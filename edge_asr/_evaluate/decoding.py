"""Decoding a corpus in batches, on whichever executor is given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from edge_asr._audio import SAMPLE_RATE, blocks
from edge_asr._base.errors import AudioError
from edge_asr._base.executor import Executor
from edge_asr._base.progress import track
from edge_asr._corpus import Utterance
from edge_asr._recognize.recognizer import Recognizer
from edge_asr._runtime.result import Result

_BATCH_CLIPS = 32


class Trial(NamedTuple):
    utterance: Utterance
    is_command: bool


class Setup(NamedTuple):
    blobs: list[bytes]
    threshold: float
    rescore: Any = None  # a loaded model, since a worker may not see its file
    spot: bool = False


class Decoded(NamedTuple):
    heard: list[Result]  # in full, even if rejected
    seconds: float


def decode(
    trials: Sequence[Trial], setup: Setup, executor: Executor
) -> Iterator[Decoded | AudioError]:
    batches = (
        # Workers on a cluster have their own working directory.
        [trial._replace(utterance=_absolute(trial.utterance)) for trial in batch]
        for batch in (trials[at : at + _BATCH_CLIPS] for at in range(0, len(trials), _BATCH_CLIPS))
    )
    outputs = executor.map(_decode_batch, batches, setup)
    return track((each for batch in outputs for each in batch), "Recognizing", len(trials))


def fits_one_batch(trials: Sequence[Trial]) -> bool:
    return len(trials) <= _BATCH_CLIPS


def _absolute(utterance: Utterance) -> Utterance:
    return replace(utterance, path=utterance.path.absolute())


def _decode_batch(setup: Setup, batch: list[Trial]) -> list[Decoded | AudioError]:
    recognizer = Recognizer(
        setup.blobs, threshold=setup.threshold, rescore=setup.rescore, spot=setup.spot
    )
    outputs: list[Decoded | AudioError] = []
    for utterance, is_command in batch:
        try:
            results, samples = (_recognize if is_command else _overhear)(recognizer, utterance)
            outputs.append(Decoded([r._unrejected or r for r in results], samples / SAMPLE_RATE))
        except AudioError as error:
            outputs.append(error)
    return outputs


def _recognize(recognizer: Recognizer, utterance: Utterance) -> tuple[list[Result], int]:
    samples = utterance.load()
    return [recognizer.recognize(samples)], len(samples)


def _overhear(recognizer: Recognizer, utterance: Utterance) -> tuple[list[Result], int]:
    """As a device that is left on would: a recording may be hours long and fire many times."""
    recognizer.reset()
    results, samples = [], 0
    for block in [utterance.load()] if utterance.span else blocks(utterance.path):
        results += recognizer.feed(block)
        samples += len(block)
    return results + recognizer.finish(), samples
