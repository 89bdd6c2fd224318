"""Misses against false accepts for keywords inside running talk, beside PocketSphinx's search.

python -m tools.benchmarks.spotting DATA --speech CORPUS... [--models M...] [--hours H]

Each recording of a wake word is put between two halves of a read sentence, with no pause. Each
system runs once with a lenient threshold, and its detections are then sorted by their scores.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edge_asr import Recognizer
from edge_asr._acoustics.archive import ENGLISH_MODELS
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import import_extra
from edge_asr._corpus import read_corpus
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD
from tools.benchmarks.data import print_row
from tools.benchmarks.pocketsphinx import dither
from tools.benchmarks.scenes import add_speech_argument, at_level, talk_in, trimmed

_KEYWORDS = ("computer", "jarvis")
_RATES = (0, 1, 5, 20)  # false accepts an hour
_LENIENT = 0.01
_LENIENT_SPHINX = "1e-40"


class Detection(NamedTuple):
    word: str
    middle: float  # in seconds
    score: float


class Scene(NamedTuple):
    samples: Samples
    word: str
    start: float
    end: float


Spotter = Callable[[Samples], list[Detection]]


def edge_spotter(model: str) -> Spotter:
    rule = f"public <keyword> = {' | '.join(_KEYWORDS)};"
    recognizer = Recognizer(rule, model=model, spot=True, threshold=_LENIENT)
    return lambda samples: [
        Detection(r.text, (r.start + r.end) / 2, r.confidence) for r in recognizer.stream(samples)
    ]


def sphinx_spotter() -> Spotter:
    library = import_extra("pocketsphinx", "benchmark")
    with tempfile.TemporaryDirectory() as folder:
        keywords = Path(folder, "keywords")
        keywords.write_text("".join(f"{word} /{_LENIENT_SPHINX}/\n" for word in _KEYWORDS))
        decoder = library.Decoder(kws=str(keywords), samprate=SAMPLE_RATE, loglevel="FATAL")

    def spot(samples: Samples) -> list[Detection]:
        decoder.start_utt()
        decoder.process_raw(dither(samples).tobytes())
        decoder.end_utt()
        return [
            Detection(each.word.strip(), (each.start_frame + each.end_frame) / 200, each.prob)
            for each in decoder.seg() or ()
        ]

    return spot


def scenes_of(data: Path) -> Iterator[Scene]:
    sentences = read_corpus(data / "read/manifest.tsv")
    for index, wake in enumerate(read_corpus(data / "wake/manifest.tsv")):
        talk = at_level(trimmed(sentences[index % len(sentences)].load()))
        word, cut = at_level(trimmed(wake.load())), len(talk) // 2
        wave = np.concatenate([talk[:cut], word, talk[cut:]]).clip(-32767, 32767)
        start, end = cut / SAMPLE_RATE, (cut + len(word)) / SAMPLE_RATE
        yield Scene(wave.astype(np.int16), wake.words[0], start, end)


def figures(spot: Spotter, args: argparse.Namespace) -> tuple[list[str], str]:
    """The misses at each rate, and what the default threshold gives."""
    hits = []
    for samples, word, start, end in scenes_of(args.data):
        within = (d.score for d in spot(samples) if d.word == word and start <= d.middle <= end)
        hits.append(max(within, default=-np.inf))
    hours, false = 0.0, []
    for samples in talk_in(args.speech):
        if hours >= args.hours:
            break
        hours += len(samples) / SAMPLE_RATE / 3600
        false += [detection.score for detection in spot(samples)]
    ranked = [*sorted(false, reverse=True), -np.inf]
    bars = [ranked[min(int(rate * hours), len(false))] for rate in _RATES]
    missed = np.mean(np.less(hits, DEFAULT_THRESHOLD))
    rate = sum(score >= DEFAULT_THRESHOLD for score in false) / hours
    cells = [f"{hours:.1f}", *(f"{np.mean(np.less_equal(hits, bar)):.0%}" for bar in bars)]
    return cells, f"{missed:.0%} at {rate:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds wake and read")
    parser.add_argument("--models", nargs="*", default=[*ENGLISH_MODELS], help="names or files")
    parser.add_argument("--hours", type=float, default=np.inf, help="of the talk; default: all")
    parser.add_argument("--pocketsphinx", action="store_true", help="run its keyword search too")
    add_speech_argument(parser)
    args = parser.parse_args()
    if not args.speech:
        parser.error("false accepts need --speech")
    print_row("system", "hours", *(f"missed at {rate} an hour" for rate in _RATES), "by default")
    print_row(*["---"] * (3 + len(_RATES)))
    for model in args.models:
        cells, by_default = figures(edge_spotter(model), args)
        print_row(f"`{Path(model).stem}`", *cells, by_default)
    if args.pocketsphinx:
        print_row("PocketSphinx", *figures(sphinx_spotter(), args)[0], "")


if __name__ == "__main__":
    main()
