"""Compare the acoustic models on one corpus: error, blob size and time, as rows of Markdown."""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr import Recognizer
from edge_asr._acoustics import load_model
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._evaluate.intervals import error_rate
from edge_asr._recognize.rescore.decoder import reordered
from edge_asr._recognize.rescore.kinds import KINDS
from edge_asr._recognize.rescore.second_pass import SecondPass
from tools.benchmarks.data import print_row
from tools.benchmarks.model_shelf import FirstPass, Shelf, Trial, add_shelf_arguments, count_errors
from tools.benchmarks.recognize_phones import PhoneRecognizer
from tools.benchmarks.templates import vectors_of

CLUSTERS = 4
_HMM_PHONE_PENALTY = 20.0  # chosen by tools/benchmarks/tune_models.py
_RESAMPLES = 2000
_RATE_KINDS = [kind for kind in KINDS if KINDS[kind].measure]
# Each row, and the row that it is compared with.
_BASELINES = {
    "none": None,
    "blend": "none",
    "split": "none",
    "demisyllables": "none",
    "templates": "demisyllables",
    "none-clusters": "none",
    "blend-clusters": "blend",
    "segment": "none",
    "none-phones": None,
    "segment-phones": "none-phones",
    "none-stretched": None,
    "mixture": "none-stretched",
    **dict.fromkeys(_RATE_KINDS, "mixture"),
}


class System(NamedTuple):
    hear: Callable[[Samples], Sequence[str]]
    trials: list[Trial]
    size: str
    cpu_seconds_spent: float = 0.0  # on a first pass that it shares


class Outcome(NamedTuple):
    """By sentence, with its tempos summed, since they are no independent trials."""

    errors: NDArray[np.integer]
    words: NDArray[np.integer]
    size: str
    real_time: float


def _kib(size: int) -> str:
    return f"{size / 1024:,.0f}"


def _decoding(blobs: list[bytes], trials: list[Trial], rescore: Path | None = None) -> System:
    recognizer = Recognizer(blobs, threshold=0, rescore=rescore)
    size = _kib(sum(map(len, blobs))) + (f" + {_rescorer_size(rescore)}" if rescore else "")
    return System(lambda clip: recognizer.recognize(clip).text.split(), trials, size)


def _rescoring(lists: FirstPass, model: Path) -> System:
    second_pass = SecondPass(model)

    def hear(clip: Samples) -> list[str]:
        hypotheses = lists.hypotheses(clip)
        gains = lists.gains(clip, second_pass)
        ranked = hypotheses if gains is None else reordered(hypotheses, gains, second_pass.weights)
        return ranked[0].text.split()

    size = f"{_kib(len(lists.blob))} + {_rescorer_size(model)}"
    return System(hear, lists.trials, size, lists.cpu_seconds)


def _rescorer_size(path: Path) -> str:
    return _kib(sum(array.nbytes for array in load_model(path).rescorer.values()))


def open_system(shelf: Shelf, name: str) -> System:
    if name == "segment":
        return _decoding([shelf.blob(shelf.hmm("none"))], shelf.trials, shelf.rescorer(name))
    if name in KINDS:
        return _rescoring(shelf.stretched_first_pass, shelf.rescorer(name))
    if name == "templates":
        dtw, model = shelf.templates(), load_model(shelf.hmm("demisyllables"))
        size = f"0 + {_kib(dtw.frames.nbytes)}"
        return System(lambda clip: dtw.recognize(vectors_of(model, clip)), shelf.trials, size)
    if name == "segment-phones":
        phones = PhoneRecognizer(path := shelf.rescorer("segment"))
        size = f"0 + {_rescorer_size(path)}"
        return System(lambda clip: [p[0] for p in phones.recognize(clip)], shelf.phone_trials, size)
    if name == "none-phones":
        return _decoding([shelf.phone_loop(_HMM_PHONE_PENALTY)], shelf.phone_trials)
    hmm, _, variant = name.partition("-")
    models = shelf.clusters(hmm, CLUSTERS) if variant == "clusters" else [shelf.hmm(hmm)]
    trials = shelf.stretched_trials if variant == "stretched" else shelf.trials
    return _decoding([shelf.blob(model) for model in models], trials)


def measure(system: System) -> Outcome:
    began = time.process_time() - system.cpu_seconds_spent
    errors = [
        sum(count_errors(said, system.hear(c)) for c in clips) for said, clips in system.trials
    ]
    seconds = sum(len(clip) for _, clips in system.trials for clip in clips) / SAMPLE_RATE
    words = np.array([len(said) * len(clips) for said, clips in system.trials])
    return Outcome(np.array(errors), words, system.size, (time.process_time() - began) / seconds)


def paired_change(errors: NDArray[np.integer], baseline: Outcome) -> str:
    """In points, with a 95% interval from resampling the same sentences for both."""
    more, words = 100 * (errors - baseline.errors), baseline.words
    picks = np.random.default_rng(0).integers(len(words), size=(_RESAMPLES, len(words)))
    low, high = np.quantile(more[picks].sum(axis=1) / words[picks].sum(axis=1), [0.025, 0.975])
    return f"{more.sum() / words.sum():+.1f} ({low:+.1f} to {high:+.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_shelf_arguments(parser, list(_BASELINES))
    args = parser.parse_args()
    shelf = Shelf.open(args)

    @cache
    def outcome(name: str) -> Outcome:
        return measure(open_system(shelf, name))

    print_row("model", "error, %", "against", "change, points", "KiB", "CPU ms a second")
    for name in args.only:
        (errors, words, size, real_time), baseline = outcome(name), _BASELINES[name]
        rate = error_rate(errors.tolist(), words.tolist())
        error = "{:.1f} ({:.1f} to {:.1f})".format(*100 * np.array(rate))
        change = paired_change(errors, outcome(baseline)) if baseline else ""
        print_row(name, error, baseline or "", change, size, f"{1000 * real_time:.1f}")


if __name__ == "__main__":
    main()
