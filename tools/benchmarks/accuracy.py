"""Accuracy of edge-asr, and of PocketSphinx on the same clips.

python -m tools.benchmarks.accuracy DATA [--pocketsphinx CACHE] [--plot FILE.svg]
"""

import argparse
import io
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

import edge_asr
from edge_asr._audio import Samples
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
from tools.benchmarks.pocketsphinx import PREPARATIONS, CachedPocketSphinx

Judge = Callable[[Utterance, Samples], bool]
Scores = dict[str, list[Estimate]]  # by recognizer, an estimate for each set


def edge_asr_judge(clip_set: ClipSet, model: str | None, forced: bool) -> Judge:
    recognizer = edge_asr.Recognizer(clip_set.grammar, model=model, threshold=0 if forced else None)

    def judge(utterance: Utterance, samples: Samples) -> bool:
        result = recognizer.recognize(samples)
        return result.accepted and is_right(utterance, result.text, result.slots)

    return judge


def pocketsphinx_judge(clip_set: ClipSet, cache: Path, preparation: str) -> Judge:
    recognizer = CachedPocketSphinx(clip_set.grammar, cache)
    graph = read_grammar(clip_set.grammar)

    def judge(utterance: Utterance, samples: Samples) -> bool:
        text = recognizer.transcribe(PREPARATIONS[preparation](samples))
        parsed = meaning(graph, text)
        return parsed is not None and is_right(utterance, text, parsed[1])

    return judge


def estimate(clip_set: ClipSet, judge: Judge) -> Estimate:
    share = proportion([judge(*clip) for clip in clip_set.clips()])
    assert share is not None
    return share


def pocketsphinx_at_its_best(clip_set: ClipSet, cache: Path) -> tuple[Estimate, str]:
    """The best preparation is chosen on the test itself, in its favour. Added noise needs none."""
    names = list(PREPARATIONS)[: None if clip_set.noise is None else 1]
    tried = {name: estimate(clip_set, pocketsphinx_judge(clip_set, cache, name)) for name in names}
    remark = ", ".join(f"{name} {share.value:.1%}" for name, share in tried.items())
    return max(tried.values()), f": {remark}" if len(tried) > 1 else ""


def score(sets: list[ClipSet], args: argparse.Namespace, forced: bool) -> Scores:
    """Prints a table row for each set as it finishes."""
    scores: Scores = {}
    for clip_set in sets:
        row = {"edge-asr": (estimate(clip_set, edge_asr_judge(clip_set, args.model, forced)), "")}
        if args.pocketsphinx:
            row["PocketSphinx"] = pocketsphinx_at_its_best(clip_set, args.pocketsphinx)
        cells = [clip_set.name + ", forced choice" * forced, str(len(clip_set.utterances))]
        for name, (share, remark) in row.items():
            scores.setdefault(name, []).append(share)
            cells.append("{:.1%} ({:.1%} to {:.1%})".format(*share) + remark)
        print_row(*cells)
    return scores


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
    if args.plot:
        plot(scores, args.plot)


if __name__ == "__main__":
    main()
