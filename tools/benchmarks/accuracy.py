"""Accuracy and CPU time of edge-asr, and of PocketSphinx on the same clips.

python -m tools.benchmarks.accuracy DATA coffee.jsgf [--pocketsphinx CACHE] [--plot FILE.svg]
"""

import argparse
import io
import itertools
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import edge_asr
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import import_extra
from edge_asr._base.files import write_atomically
from edge_asr._corpus import Utterance
from edge_asr._evaluate.intervals import Estimate, proportion
from edge_asr._language import read_grammar
from tools.benchmarks.data import (
    NOISE_LEVELS_DB,
    ClipSet,
    add_data_arguments,
    coffee_sets,
    is_right,
    phrase_sets,
    print_row,
)
from tools.benchmarks.meaning import meaning
from tools.benchmarks.pocketsphinx import CachedPocketSphinx, PocketSphinx, dither

_TIMED_CLIPS = 20
_TIMED_LEVEL_DB = 12

Judge = Callable[[Utterance, Samples], bool]
Scores = dict[str, list[Estimate]]  # by recognizer, an estimate for each set


def edge_asr_judge(clip_set: ClipSet, model: str | None, forced: bool) -> Judge:
    recognizer = edge_asr.Recognizer(clip_set.grammar, model=model, threshold=0 if forced else None)

    def judge(utterance: Utterance, samples: Samples) -> bool:
        result = recognizer.recognize(samples)
        return result.accepted and is_right(utterance, result.text, result.slots)

    return judge


def pocketsphinx_judge(clip_set: ClipSet, cache: Path) -> Judge:
    recognizer = CachedPocketSphinx(clip_set.grammar, cache)
    graph = read_grammar(clip_set.grammar)

    def judge(utterance: Utterance, samples: Samples) -> bool:
        text = recognizer.transcribe(samples)
        parsed = meaning(graph, text)
        return parsed is not None and is_right(utterance, text, parsed[1])

    return judge


def score(sets: list[ClipSet], args: argparse.Namespace, forced: bool) -> Scores:
    """Prints a table row for each set as it finishes."""
    scores: Scores = {}
    for clip_set in sets:
        judges = {"edge-asr": edge_asr_judge(clip_set, args.model, forced)}
        if args.pocketsphinx:
            judges["PocketSphinx"] = pocketsphinx_judge(clip_set, args.pocketsphinx)
        verdicts = [[judge(*clip) for judge in judges.values()] for clip in clip_set.clips()]
        cells = [clip_set.name + ", forced choice" * forced, str(len(verdicts))]
        for name, column in zip(judges, zip(*verdicts, strict=True), strict=True):
            estimate = proportion(column)
            assert estimate is not None
            scores.setdefault(name, []).append(estimate)
            cells.append("{:.1%} ({:.1%} to {:.1%})".format(*estimate))
        print_row(*cells)
    return scores


def compare_cpu_time(clip_set: ClipSet, args: argparse.Namespace) -> None:
    """Never cached. The two take turns on each clip, so that both meet the same load."""
    decoders: list[Callable[[Samples], object]] = [
        edge_asr.Recognizer(clip_set.grammar, model=args.model).recognize
    ]
    if args.pocketsphinx:
        decoders.append(PocketSphinx(clip_set.grammar).transcribe)
    clips = [dither(samples) for _, samples in itertools.islice(clip_set.clips(), _TIMED_CLIPS)]
    spent = [0.0] * len(decoders)
    for samples in clips:
        for index, decode in enumerate(decoders):
            start = time.process_time()
            decode(samples)
            spent[index] += time.process_time() - start
    seconds = sum(map(len, clips)) / SAMPLE_RATE
    cells = [f"{1000 * total / seconds:.2f} ms" for total in spent]
    if args.pocketsphinx:
        cells[1] += f" ({spent[1] / spent[0]:.0f} times as much)"
    print_row(f"CPU time per second of {clip_set.name}", str(len(clips)), *cells)


def plot(scores: Scores, path: Path) -> None:
    figure = import_extra("matplotlib.figure", "benchmark").Figure((6.4, 3.8), layout="tight")
    axes = figure.subplots()
    labels = ["clean", *map(str, NOISE_LEVELS_DB)]
    for (name, estimates), marker in zip(scores.items(), "os", strict=False):
        values, lows, highs = ([100 * x for x in row] for row in zip(*estimates, strict=True))
        axes.plot(labels, values, marker=marker, label=name)
        axes.fill_between(labels, lows, highs, alpha=0.15)
    axes.set_title("Coffee orders in a kitchen, with 95% intervals")
    axes.set(xlabel="speech over noise (dB)", ylabel="orders right (%)", ylim=(None, 100))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:])
    write_atomically(path, image.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_arguments(parser)
    parser.add_argument(
        "--pocketsphinx", type=Path, metavar="CACHE", help="compare, keeping its transcripts here"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="accuracy against noise")
    args = parser.parse_args()

    header = ["test", "clips", "edge-asr", *(["PocketSphinx"] if args.pocketsphinx else [])]
    print_row(*header)
    print_row(*["---"] * len(header))
    coffee = coffee_sets(args.data, args.coffee_grammar)
    scores = score(coffee, args, forced=False)
    means = [statistics.mean(noisy.value for noisy in row[1:]) for row in scores.values()]
    print_row("coffee, mean of 6 to 24 dB", "", *(f"{mean:.1%}" for mean in means))
    with tempfile.TemporaryDirectory() as folder:
        score(phrase_sets(args.data, Path(folder)), args, forced=True)
    compare_cpu_time(coffee[0], args)
    compare_cpu_time(coffee[1 + NOISE_LEVELS_DB.index(_TIMED_LEVEL_DB)], args)
    if args.plot:
        plot(scores, args.plot)


if __name__ == "__main__":
    main()
