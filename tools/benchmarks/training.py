"""Accuracy and cost of training one's own model.

python -m tools.benchmarks.training DATA an4.jsgf FOLDER [--only PART...]
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import kaldialign

import edge_asr
from edge_asr._acoustics import load_model, save_model
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.executor import open_executor
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import pronounce
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._evaluate.intervals import error_rate
from edge_asr._language import read_grammar
from edge_asr._train.recipe import FOUR_STREAMS, ONE_STREAM, Recipe, choose_recipe
from edge_asr._train.verb import open_workspace, prepare_run, train_model
from tools.benchmarks.data import print_row
from tools.benchmarks.float_search import FloatSearch

_AN4_RECIPES = {
    "default": Recipe(),
    "one codebook of 256": Recipe(streams=ONE_STREAM, codes=256),
    "four codebooks of 256": Recipe(streams=FOUR_STREAMS, codes=256),
    "no context": Recipe(context="none"),
    "blend": Recipe(context="blend"),
    "blend without smoothing": Recipe(context="blend", smoothing=False),
    "the English quantizer": choose_recipe(quantizer="english"),
}
_SEARCHES = {"paths summed": {"sum_paths": True}, "repeats skipped": {"skip_repeats": 1}}

Rows = Iterator[tuple[str, ...]]
Hear = Callable[[Samples], Sequence[str]]


def _hearing(blob: bytes) -> Hear:
    recognizer = edge_asr.Recognizer(blob, threshold=0)
    return lambda samples: recognizer.recognize(samples).text.split()


class Parts:
    """Each public method yields rows of a table."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._data, self._grammar, self._folder = args.data, args.an4_grammar, args.folder
        self._dictionary = args.data / "an4/an4.dic"

    def an4(self) -> Rows:
        yield "model", "word error, %", "blob, KiB", "CPU ms a second"
        for name in _AN4_RECIPES:
            yield self._an4_row(name, self._an4_model(name))

    def search(self) -> Rows:
        yield "search", "word error, %", "blob, KiB", "CPU ms a second"
        model, words = load_model(self._an4_model("default")), read_grammar(self._grammar)
        graph = expand(words, pronounce(words, model, self._dictionary), model)
        error, _ = self._an4_error(FloatSearch(graph, model).recognize)
        yield "float tables, unpruned", error, "", ""
        for name, changes in _SEARCHES.items():
            path = self._folder / f"{name}.eam"
            save_model(replace(model, settings=replace(model.settings, **changes)), path)  # type: ignore[arg-type]
            yield self._an4_row(name, path)

    def digits(self) -> Rows:
        yield "quantizer", "known speakers", "each left out", "by speaker"
        train, test = (read_corpus(self._data / f"digits/{part}.tsv") for part in ("train", "test"))
        for quantizer in ("english", "kmeans"):
            known = self._digits_right(quantizer, "all", train, test)
            unknown = [
                self._digits_right(
                    quantizer,
                    f"without {speaker}",
                    [utterance for utterance in train if utterance.speaker != speaker],
                    [utterance for utterance in train + test if utterance.speaker == speaker],
                )
                for speaker in sorted({str(utterance.speaker) for utterance in train})
            ]
            each = ", ".join(f"{100 * share:.0f}" for share in unknown)
            yield quantizer, f"{known:.1%}", f"{sum(unknown) / len(unknown):.1%}", each

    def scale(self) -> Rows:
        """One process each, so that its peak memory is the whole run's."""
        yield "corpus", "CPU seconds", "peak MiB"
        for times in (1, 10):
            _, seconds, peak_kib = self._timed_training(times, "--jobs", "1")
            yield f"AN4 × {times}", f"{seconds:.0f}", f"{peak_kib / 1024:.0f}"  # noqa: RUF001

    def wait(self) -> Rows:
        yield "AN4 on every core", f"{self._timed_training(1)[0]:.0f} s"

    def _timed_training(self, times: int, *options: str) -> tuple[float, float, int]:
        corpora = [self._data / "an4/train.tsv"] * times
        paths = [*corpora, "--dict", self._dictionary, "-o", self._folder / "timed.eam"]
        began = time.monotonic()
        process = subprocess.Popen([sys.executable, "-m", "edge_asr", "train", *paths, *options])
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit("training failed")
        return time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss

    def _trained(
        self, name: str, utterances: list[Utterance], recipe: Recipe, dictionary: Path | None
    ) -> Path:
        if not (path := self._folder / f"{name}.eam").exists():
            workspace = open_workspace(path, utterances, recipe, dictionary, [])
            with open_executor(1) as executor:
                run = prepare_run(utterances, recipe, dictionary, [], executor, workspace)
                save_model(train_model(run, recipe, dictionary), path)
            workspace.remove()
        return path

    def _an4_model(self, name: str) -> Path:
        corpus = read_corpus(self._data / "an4/train.tsv")
        return self._trained(name, corpus, _AN4_RECIPES[name], self._dictionary)

    def _an4_row(self, name: str, model: Path) -> tuple[str, ...]:
        blob = edge_asr.compile(self._grammar, model=model, dictionary=self._dictionary)
        error, cost = self._an4_error(_hearing(blob))
        return name, error, f"{len(blob) / 1024:,.0f}", cost

    def _an4_error(self, hear: Hear) -> tuple[str, str]:
        clips = [(list(u.words), u.load()) for u in read_corpus(self._data / "an4/test.tsv")]
        began = time.process_time()
        errors = [kaldialign.edit_distance(said, list(hear(c)))["total"] for said, c in clips]
        cost = (time.process_time() - began) * SAMPLE_RATE / sum(len(c) for _, c in clips)
        rate = error_rate(errors, [len(said) for said, _ in clips])
        assert rate is not None
        return "{:.1f} ({:.1f} to {:.1f})".format(*(100 * x for x in rate)), f"{1000 * cost:.1f}"

    def _digits_right(
        self, quantizer: str, name: str, train: list[Utterance], test: list[Utterance]
    ) -> float:
        recipe = choose_recipe(units="words", quantizer=quantizer)
        model = self._trained(f"digits {quantizer} {name}", train, recipe, None)
        phrases = self._folder / "digits.txt"
        phrases.write_text("\n".join(sorted({" ".join(utterance.words) for utterance in train})))
        hear = _hearing(edge_asr.compile(phrases, model=model))
        return sum(tuple(hear(u.load())) == u.words for u in test) / len(test)


def main() -> None:
    names = [name for name in vars(Parts) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds an4 and digits")
    parser.add_argument("an4_grammar", type=Path, help="a free loop of AN4's words")
    parser.add_argument("folder", type=Path, help="keeps the trained models for the next run")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    for name in args.only:
        for row in getattr(Parts(args), name)():
            print_row(*row)
        print()


if __name__ == "__main__":
    main()
