"""Near misses, and orders over a talker or after a wait, at the default threshold.

python -m tools.benchmarks.scenes DATA [--models M...] [--speech CORPUS...]
"""

import argparse
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import fftconvolve

import edge_asr
from edge_asr import Recognizer, Result
from edge_asr._audio import SAMPLE_RATE, Samples, load
from edge_asr._base.text import GARBAGE
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._evaluate.intervals import per_hour
from tools.benchmarks.data import (
    add_data_arguments,
    add_noise,
    is_right,
    load_kitchen,
    peak_energy,
    phrase_sets,
    print_row,
)
from tools.benchmarks.listening import Rows, commands_in, hiss, is_heard_once, share

Wave = NDArray[np.float64]

WAKE_PHRASE = "computer"
DIGIT_LOOP = "(zero | oh | one | two | three | four | five | six | seven | eight | nine)+"
_LIGHTS = Path(__file__).parents[2] / "examples/lights.jsgf"
# Each value, and what to take out of the grammar's text to leave it unlisted.
_UNLISTED = {
    "mocha": r"\[iced\] mocha \|",
    "americano": r"americano \|",
    "latte": r"latte \|",
    "almond": r"\| almond",
    "skim": r"skim \|",
    "light": r"light \|",
    "sixteen": r"sixteen \|",
    "sweetener": r"\| sweetener",
}
_ENDING = r"\[with <extras>\]"
_OPEN_ENDING = f"[with {GARBAGE} {{rest}}]"
_EXTRAS = {"milkAmount", "sugarAmount"}
_UNLISTED_DRINKS = ("americano", "cappuccino", "latte")
_ONE_WORD_AND_WILDCARD = f"(play | add | call) {GARBAGE}"
_LEVEL_RMS = 3000  # of the loudest block of an order
_TRIM_BLOCK = 320
_TRIM_DB = 30


def at_level(samples: Samples, db: float = 0) -> Wave:
    gain = _LEVEL_RMS * np.sqrt(2048 / peak_energy(samples)) * 10 ** (db / 20)
    return np.asarray(samples * gain)


def trimmed(samples: Samples) -> Samples:
    """From the first to the last sound near its peak, with a little room for weak consonants."""
    blocks = samples[: len(samples) // _TRIM_BLOCK * _TRIM_BLOCK].reshape(-1, _TRIM_BLOCK)
    energy = np.square(blocks, dtype=float).sum(axis=1)
    loud = np.flatnonzero(energy > energy.max() * 10 ** (-_TRIM_DB / 10))
    return samples[max(loud[0] - 2, 0) * _TRIM_BLOCK : (loud[-1] + 3) * _TRIM_BLOCK]


def talk_in(corpora: Sequence[Path]) -> Iterator[Samples]:
    return (utterance.load() for path in corpora for utterance in read_corpus(path))


def add_speech_argument(parser: argparse.ArgumentParser) -> None:
    meaning = "talk that served neither training nor calibration"
    parser.add_argument("--speech", nargs="+", default=[], metavar="CORPUS", help=meaning)


def _silence(seconds: float) -> Wave:
    return np.zeros(round(seconds * SAMPLE_RATE))


def _samples(wave: Wave) -> Samples:
    return np.rint(wave).clip(-32767, 32767).astype(np.int16)


def _with_open_ending(order: Utterance) -> Utterance:
    slots = order.slots or {}
    kept = {name: value for name, value in slots.items() if name not in _EXTRAS}
    return replace(order, slots=kept | ({"rest": GARBAGE} if _EXTRAS & slots.keys() else {}))


class Scenes:
    """Each public method yields rows of the table."""

    def __init__(self, args: argparse.Namespace, model: str, folder: Path) -> None:
        self._args, self._model, self._folder = args, model, folder
        self._orders = [(u, u.load()) for u in read_corpus(args.data / "coffee/manifest.tsv")]
        self._blob = edge_asr.compile(args.coffee_grammar, model=model)
        self._woken = edge_asr.compile(args.coffee_grammar, model=model, wake=WAKE_PHRASE)
        wakes = read_corpus(args.data / "wake/manifest.tsv")
        self._wakes = [trimmed(u.load()) for u in wakes if u.text == WAKE_PHRASE]
        self._read = [u.load() for u in read_corpus(args.data / "read/manifest.tsv")]

    def ordinary(self) -> Rows:
        kitchen, random = load_kitchen(self._args.data), np.random.default_rng(12)
        rooms = [load(path) for path in sorted((self._args.data / "rooms/test").glob("*.*"))]
        clean = [samples for _, samples in self._orders]
        far = (fftconvolve(s / 32768, rooms[i % len(rooms)]) for i, s in enumerate(clean))
        default, forced = Recognizer(self._blob), Recognizer(self._blob, threshold=0)
        for name, clips in {
            "clean": clean,
            "kitchen at 12 dB": [add_noise(s, kitchen, 12, random) for s in clean],
            "far": [add_noise(wave, kitchen, 21, random) for wave in far],
        }.items():
            results = list(map(default.recognize, clips))
            right = self._right(results)
            yield (
                f"{name}: right by forced choice",
                share(self._right(map(forced.recognize, clips))),
            )
            yield f"{name}: right and kept", share(right)
            wrong = (r.accepted and not ok for r, ok in zip(results, right, strict=True))
            yield f"{name}: accepted with a wrong slot", share(wrong)

    def unlisted(self) -> Rows:
        accepted = []
        for value, pattern in _UNLISTED.items():
            recognizer = self._without(pattern)
            having = (s for u, s in self._orders if value in " ".join((u.slots or {}).values()))
            accepted += [recognizer.recognize(samples).accepted for samples in having]
        yield "unlisted value accepted", share(accepted)

    def unfinished(self) -> Rows:
        recognizer = self._without(_ENDING)
        clips = [s for u, s in self._orders if _EXTRAS & set(u.slots or ())]
        as_files = (recognizer.recognize(samples).accepted for samples in clips)
        yield "unfinished: accepted without its ending", share(as_files)
        yield "the same, streamed", share(commands_in(recognizer, [s]) for s in clips)

    def wildcards(self) -> Rows:
        recognizer = self._without(_ENDING, _OPEN_ENDING)
        orders = [(_with_open_ending(order), samples) for order, samples in self._orders]
        pairs = [(order, recognizer.recognize(samples)) for order, samples in orders]
        yield "extras as a wildcard: right and kept", share(r.slots == u.slots for u, r in pairs)
        wrong = (r.accepted and r.slots != u.slots for u, r in pairs)
        yield "the same: accepted with a wrong slot", share(wrong)
        heard = (is_heard_once(u, commands_in(recognizer, [s])) for u, s in orders)
        yield "the same, streamed: heard once and right", share(heard)
        accepted = (recognizer.recognize(samples).accepted for samples in self._read)
        yield "the same: `read` sentences accepted", share(accepted)

        recognizer = self._without(
            r"americano \| cappuccino \| espresso \| latte", f"{GARBAGE} | espresso"
        )
        drinks = [
            ((order.slots or {})["coffeeDrink"], recognizer.recognize(s).slots.get("coffeeDrink"))
            for order, s in self._orders
        ]
        listed = [(said, got) for said, got in drinks if said not in _UNLISTED_DRINKS]
        unlisted = [got for said, got in drinks if said in _UNLISTED_DRINKS]
        yield "a wildcard among the drinks: a listed one is heard", share(a == b for a, b in listed)
        yield "the same: an unlisted one is the wildcard", share(got == GARBAGE for got in unlisted)
        mistaken = (got not in (None, GARBAGE) for got in unlisted)
        yield "the same: an unlisted one is taken for a listed one", share(mistaken)

        yield from self._false_accepts(
            {
                "extras as a wildcard": self._without(_ENDING, _OPEN_ENDING),
                "one word and a wildcard": self._of_rule(_ONE_WORD_AND_WILDCARD),
                "the same after a wake phrase": self._of_rule(_ONE_WORD_AND_WILDCARD, WAKE_PHRASE),
            }
        )

    def hesitation(self) -> Rows:
        forced, recognizer = Recognizer(self._blob, threshold=0), Recognizer(self._blob)
        whole, wrong = [], []
        for order, samples in self._orders:
            words = forced.recognize(samples).words
            for before, word in pairwise(words):
                if word.text == "with":
                    cut = round((before.end + word.start) / 2 * SAMPLE_RATE)
                    results = commands_in(recognizer, [samples[:cut], hiss(1.2), samples[cut:]])
                    whole.append(is_heard_once(order, results))
                    wrong.append(not all(is_right(order, r.text, r.slots) for r in results))
        yield "hesitation: heard whole", share(whole)
        yield "hesitation: a wrong event", share(wrong)

    def talker(self) -> Rows:
        turns = [at_level(trimmed(samples)) for _, samples in self._orders]
        for db in (30, 20):
            yield f"talker at {db} dB", self._heard(self._blob, turns, self._talk(db))

    def woken(self) -> Rows:
        yield "woken, talker at 12 dB", self._heard(self._woken, self._turns(0.25), self._talk(12))

    def wait(self) -> Rows:
        kitchen = at_level(load_kitchen(self._args.data))
        recognizer, random, heard = Recognizer(self._woken), np.random.default_rng(10), []
        for (order, _), turn in zip(self._orders, self._turns(3.5), strict=True):
            padded = _samples(np.concatenate([_silence(1), turn, _silence(2)]))
            mixed = add_noise(padded, _samples(kitchen), 10, random)
            heard.append(is_heard_once(order, commands_in(recognizer, [mixed])))
        yield "wait", share(heard)

    def words(self) -> Rows:
        words = phrase_sets(self._args.data, self._folder)[0]
        clips = list(words.clips())
        blob = edge_asr.compile(words.grammar, model=self._model)
        for name, threshold in [("by forced choice", 0), ("and kept", None)]:
            recognizer = Recognizer(blob, threshold=threshold)
            right = (is_right(u, recognizer.recognize(s).text, {}) for u, s in clips)
            yield f"ten words: right {name}", share(right)
        yes_or_no = self._of_rule("yes | no")
        goes = (yes_or_no.recognize(s).accepted for u, s in clips if u.text == "go")
        yield "“go” accepted as “yes” or “no”", share(goes)

    def false_accepts(self) -> Rows:
        recognizers = {
            "digit loop": self._of_rule(DIGIT_LOOP),
            "coffee": Recognizer(self._blob),
            "lights": Recognizer(_LIGHTS, model=self._model),
            "digit loop after a wake phrase": self._of_rule(DIGIT_LOOP, WAKE_PHRASE),
        }
        yield from self._false_accepts(recognizers)

    def _false_accepts(self, recognizers: dict[str, Recognizer]) -> Rows:
        for source, clips in [("`read`", self._read), ("`--speech`", talk_in(self._args.speech))]:
            seconds, counts = 0.0, dict.fromkeys(recognizers, 0)
            for samples in clips:
                seconds += len(samples) / SAMPLE_RATE
                for name, recognizer in recognizers.items():
                    counts[name] += sum(result.accepted for result in recognizer.feed(samples))
            for name, recognizer in recognizers.items():
                count = counts[name] + sum(result.accepted for result in recognizer.finish())
                if rates := per_hour(count, seconds):
                    rate = "{:.1f} ({:.1f} to {:.1f})".format(*rates)
                    figures = f"{rate}: {count} in {seconds / 3600:.2f} h"
                    yield f"false accepts an hour of {source}, {name}", figures

    def _right(self, results: Iterable[Result]) -> list[bool]:
        pairs = zip(self._orders, results, strict=True)
        return [is_right(order, result.text, result.slots) for (order, _), result in pairs]

    def _of_rule(self, rule: str, wake: str | None = None) -> Recognizer:
        return Recognizer(f"public <say> = {rule};", model=self._model, wake=wake)

    def _without(self, pattern: str, instead: str = "") -> Recognizer:
        text, count = re.subn(pattern, instead, self._args.coffee_grammar.read_text(), count=1)
        if not count:
            raise SystemExit(f"{self._args.coffee_grammar}: nothing matches {pattern}")
        return Recognizer(text, model=self._model)

    def _turns(self, pause: float) -> list[Wave]:
        """Each order after a wake phrase."""
        wakes = [at_level(samples) for samples in self._wakes]
        return [
            np.concatenate([wakes[i % len(wakes)], _silence(pause), at_level(trimmed(samples))])
            for i, (_, samples) in enumerate(self._orders)
        ]

    def _talk(self, db: float) -> Wave:
        return np.concatenate([at_level(samples, -db) for samples in self._read])

    def _heard(self, blob: bytes, turns: Sequence[Wave], talk: Wave) -> str:
        """The turns in one stream, 3 s apart, over the talk."""
        gap = _silence(3)
        wave = np.concatenate([*(part for turn in turns for part in (gap, turn)), gap])
        wave += np.resize(talk, len(wave)) + hiss(len(wave) / SAMPLE_RATE, 2)
        results = commands_in(Recognizer(blob), [_samples(wave)])
        ends = np.cumsum([0, *(len(gap) + len(turn) for turn in turns)]) / SAMPLE_RATE + 1.5
        orders: list[Utterance] = [order for order, _ in self._orders]
        return share(
            is_heard_once(order, [r for r in results if start <= r.start < end])
            for order, start, end in zip(orders, ends, ends[1:], strict=False)
        )


def main() -> None:
    names = [name for name in vars(Scenes) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser, one_model=False)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    add_speech_argument(parser)
    args = parser.parse_args()

    print_row("scene", *(f"`{Path(model).stem}`" for model in args.models))
    print_row(*["---"] * (1 + len(args.models)))
    with tempfile.TemporaryDirectory() as folder:
        columns = [Scenes(args, model, Path(folder)) for model in args.models]
        for name in args.only:
            for cells in zip(*(getattr(scenes, name)() for scenes in columns), strict=True):
                print_row(cells[0][0], *(figure for _, figure in cells))


if __name__ == "__main__":
    main()
