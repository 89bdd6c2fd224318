"""How a recognizer behaves when it is left on, at the default threshold.

python -m tools.benchmarks.listening DATA [--speech CORPUS...] [--only CHECK...]
"""

import argparse
import mmap
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from edge_asr import Recognizer, Result
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._evaluate.intervals import per_hour
from tools.benchmarks.data import (
    add_data_arguments,
    coffee_sets,
    is_right,
    load_kitchen,
    phrase_sets,
    print_row,
)

_QUIET_ROOM_RMS = 10
_WAKE_PHRASE = "computer"
_JOINED_ORDERS = 100
_REPEATS = 500
_LATENCY_CHUNK = SAMPLE_RATE // 100

Rows = Iterator[tuple[str, str]]


def hiss(seconds: float, rms: float = _QUIET_ROOM_RMS) -> Samples:
    return np.random.default_rng(0).normal(0, rms, round(seconds * SAMPLE_RATE)).astype(np.int16)


def commands_in(recognizer: Recognizer, chunks: Iterable[Samples]) -> list[Result]:
    """What is accepted when the chunks are played one after another."""
    results = [result for chunk in chunks for result in recognizer.feed(chunk)]
    return [result for result in results + recognizer.finish() if result.accepted]


def is_heard_once(utterance: Utterance, results: list[Result]) -> bool:
    return len(results) == 1 and is_right(utterance, results[0].text, results[0].slots)


def share(outcomes: Iterable[object]) -> str:
    flags = list(map(bool, outcomes))
    return f"{sum(flags)} of {len(flags)} ({sum(flags) / max(len(flags), 1):.1%})"


def resident_kib() -> int:
    """Linux only. The peak that other systems offer would hide growth below it."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE // 1024


class Checks:
    """Each public method yields rows of the table."""

    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self._args = args
        self._orders = coffee_sets(args.data, args.coffee_grammar)[0].utterances
        self._words = phrase_sets(args.data, folder)[0]
        self._coffee = Recognizer(args.coffee_grammar, model=args.model)
        self._ten = Recognizer(self._words.grammar, model=args.model)

    def rejection(self) -> Rows:
        sentences = [item.load() for item in read_corpus(self._args.data / "read/manifest.tsv")]
        others = [item.load() for item in read_corpus(self._args.data / "words/other.tsv")]
        quiet = hiss(1)
        for name, recognizer, clips in [
            ("read sentences accepted as coffee orders", self._coffee, sentences),
            ("other words accepted as one of the ten", self._ten, others),
        ]:
            yield f"{name}, as files", share(recognizer.recognize(clip).accepted for clip in clips)
            streamed = (commands_in(recognizer, [quiet, clip, quiet]) for clip in clips)
            yield f"{name}, streamed", share(streamed)
        as_files, in_streams = [], []
        for utterance, samples in self._words.clips():
            result = self._ten.recognize(samples)
            as_files.append(is_right(utterance, result.text, result.slots))
            streamed_word = commands_in(self._ten, [quiet, samples, quiet])
            in_streams.append(is_heard_once(utterance, streamed_word))
        yield "ten words kept and right, as files", share(as_files)
        yield "ten words kept and right, streamed", share(in_streams)

    def noise(self) -> Rows:
        for name, samples in {
            "digital silence": hiss(60, rms=0),
            "white noise, faint to loud": np.concatenate([hiss(20, 10**n) for n in range(4)]),
            "the kitchen": load_kitchen(self._args.data),
        }.items():
            coffee, ten = (len(commands_in(each, [samples])) for each in (self._coffee, self._ten))
            seconds = len(samples) / SAMPLE_RATE
            yield f"accepted in {name} ({seconds:.0f} s)", f"coffee {coffee}, ten words {ten}"

    def joined(self) -> Rows:
        orders = self._orders[:_JOINED_ORDERS]
        gains = 10 ** (np.random.default_rng(0).uniform(-20, 0, len(orders)) / 20)
        clips = [(o.load() * gain).astype(np.int16) for o, gain in zip(orders, gains, strict=True)]
        ends = np.cumsum([0, *map(len, clips)]) / SAMPLE_RATE
        results = commands_in(self._coffee, clips)
        once, right = [], []
        for order, start, end in zip(orders, ends, ends[1:], strict=False):
            overlapping = [r for r in results if r.start < end and r.end > start]
            once.append(
                len(overlapping) == 1 and start <= overlapping[0].start < overlapping[0].end <= end
            )
            right.append(once[-1] and is_heard_once(order, overlapping))
        yield "joined orders at -20 to 0 dB, heard once within their own clip", share(once)
        yield "the same, with the right slots", share(right)

    def pause(self) -> Rows:
        """The pause follows "a" or "an", where no order is complete."""
        outcomes = []
        for order, samples, result in self._understood_orders():
            article = next(i for i, w in enumerate(result.words) if w.text in ("a", "an"))
            cut = round(result.words[article].end * SAMPLE_RATE)
            gap = hiss(max(0, 1.2 - (result.words[article + 1].start - result.words[article].end)))
            heard = commands_in(self._coffee, [samples[:cut], gap, samples[cut:]])
            outcomes.append(is_heard_once(order, heard))
        yield "orders still right with a 1.2 s pause put inside", share(outcomes)

    def latency(self) -> Rows:
        """From the decoder's end of the last word to the audio fed when the result came."""
        complete = {"milkAmount", "sugarAmount"}
        full_orders = [order for order in self._orders if complete <= set(order.slots or ())]
        for name, recognizer, utterances in [
            ("orders that cannot go on", self._coffee, full_orders),
            ("ten words", self._ten, self._words.utterances[::5]),
        ]:
            delays = []
            for utterance in utterances:
                samples = np.concatenate([utterance.load(), hiss(2)])
                for fed in range(_LATENCY_CHUNK, len(samples), _LATENCY_CHUNK):
                    for result in recognizer.feed(samples[fed - _LATENCY_CHUNK : fed]):
                        if is_right(utterance, result.text, result.slots):
                            delays.append(1000 * (fed / SAMPLE_RATE - result.end))
                recognizer.reset()
            spread = "median {:.0f} ms, 95th percentile {:.0f} ms, worst {:.0f} ms"
            figures = (
                spread.format(*np.percentile(delays, [50, 95, 100])) if delays else "none heard"
            )
            yield f"latency, {name} ({len(delays)} heard)", figures

    def repeats(self) -> Rows:
        order, samples, _ = next(self._understood_orders())
        results = commands_in(self._coffee, [samples] * _REPEATS)
        right = sum(is_right(order, result.text, result.slots) for result in results)
        yield f"one order played {_REPEATS} times", f"heard {len(results)} times, {right} right"

    def speech(self) -> Rows:
        utterances = [item for path in self._args.speech for item in read_corpus(path)]
        if not utterances:
            yield "false accepts per hour", "not measured: give --speech"
            return
        recognizers = {
            f"{name}, {f'after “{wake}”' if wake else 'no wake phrase'}": Recognizer(
                grammar, model=self._args.model, wake=wake
            )
            for name, grammar in [
                ("coffee", self._args.coffee_grammar),
                ("ten words", self._words.grammar),
            ]
            for wake in (None, _WAKE_PHRASE)
        }
        seconds, counts = 0.0, dict.fromkeys(recognizers, 0)
        for utterance in utterances:
            samples = utterance.load()
            seconds += len(samples) / SAMPLE_RATE
            for name, recognizer in recognizers.items():
                counts[name] += sum(result.accepted for result in recognizer.feed(samples))
        for name, recognizer in recognizers.items():
            count = counts[name] + sum(result.accepted for result in recognizer.finish())
            rate = "{:.1f} ({:.1f} to {:.1f})".format(*per_hour(count, seconds) or (np.nan,) * 3)
            yield f"false accepts per hour, {name}", f"{rate}: {count} in {seconds / 3600:.2f} h"

    def memory(self) -> Rows:
        """An order every minute in a quiet room."""
        _, samples, alone = next(self._understood_orders())
        minute = np.concatenate([samples, hiss(60)])[: 60 * SAMPLE_RATE]
        hours, heard, drift, resident = self._args.hours, 0, 0.0, []
        for index in range(60 * hours):
            for result in self._coffee.feed(minute):
                if result.accepted:
                    heard += 1
                    drift = max(drift, abs(result.end - 60 * index - alone.end))
            if index % 60 == 59:
                resident.append(resident_kib())
        self._coffee.reset()
        yield f"an order a minute for {hours} simulated hours", f"{heard} of {60 * hours} heard"
        yield "their largest change in end time", f"{1000 * drift:.0f} ms"
        yield "memory growth after the first hour", f"{max(resident) - resident[0]} KiB"

    def _understood_orders(self) -> Iterator[tuple[Utterance, Samples, Result]]:
        for order in self._orders[:_JOINED_ORDERS]:
            samples = order.load()
            result = self._coffee.recognize(samples)
            if is_right(order, result.text, result.slots):
                yield order, samples, result


def main() -> None:
    names = [name for name in vars(Checks) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser)
    parser.add_argument(
        "--speech", nargs="+", default=[], metavar="CORPUS", help="talk that was not trained on"
    )
    parser.add_argument("--hours", type=int, default=24, help="to simulate; 75 pass 2^32 samples")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    args = parser.parse_args()

    print_row("check", "result")
    print_row("---", "---")
    with tempfile.TemporaryDirectory() as folder:
        checks = Checks(args, Path(folder))
        for name in args.only:
            for row in getattr(checks, name)():
                print_row(*row)


if __name__ == "__main__":
    main()
