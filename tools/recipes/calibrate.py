"""Fit a model's confidence to speakers and noises that it was not trained on.

python -m tools.recipes.calibrate @RECIPE.args --model MODEL -o OUT.eam [--plot FILE]
"""

import io
import json
import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edge_asr._acoustics import Model, load_model, save_model
from edge_asr._acoustics.scorer import Scorer
from edge_asr._base.errors import import_extra
from edge_asr._base.executor import Executor, open_executor
from edge_asr._base.files import write_atomically
from edge_asr._calibrate.bench import Bench, Outcome
from edge_asr._calibrate.calibration import (
    Calibration,
    fit,
    sayable,
    sounds_of,
)
from edge_asr._calibrate.trials import Clip as Heard
from edge_asr._calibrate.trials import TrialMaker
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.learned.store import in_shards
from tools.recipes.calibration_scenes import Stage, cut_phrases, in_streams
from tools.recipes.english.clips import Clip
from tools.recipes.english.material import Material
from tools.recipes.english.surroundings import Surroundings
from tools.recipes.options import recipe_parser
from tools.recipes.spotting_trials import spotting_outcomes

# Where each fit starts. Its units are dense, and already differ in what they look for.
_FIRST_SCORER = Path(__file__).with_name("first_scorer.json")
_PHRASES = 2200
_TALK_SECONDS = 9000
_NOISE_SECONDS = 420
_LEAST_TALK_WORDS = 3
_STIFFNESS = 2.0
_BIN_EDGES = (0, 0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 1.01)
_MARKERS = {"sentences": "s", "list": "^", "rhymes": "D", "loop": "v", "spotted": "x", None: "o"}

_log = logging.getLogger(__name__)


def calibrate(
    model: Model,
    held_out: Sequence[Clip],
    surroundings: Surroundings,
    executor: Executor,
    plot: Path | None = None,
) -> Model:
    """A network with its scorer fitted. Its other settings must be final.

    `held_out` are transcribed sentences and isolated words of speakers that it was not trained on,
    and `surroundings` the noises and rooms that it was not. The same inputs give the same model.
    """
    model = replace(model, fitted_scorer=Scorer.from_json(json.loads(_FIRST_SCORER.read_bytes())))
    commands, streams, din = stage_speech(model, held_out, surroundings, executor)
    sounds = sounds_of((word for clip in commands for word in clip.words), model, None)
    maker, said = TrialMaker(sounds), sayable(commands, sounds)
    talk = [clip._replace(words=()) for clip in [*streams, *din]]
    trials = maker.make(said, talk) + maker.make_harder(said, talk)
    outcomes = Bench(trials, model, sounds, executor).decode(model.scorer)
    outcomes += spotting_outcomes(model, streams, executor)
    calibration = fit(model.scorer, outcomes, _STIFFNESS)
    _log.info("at the default threshold:\n%s", "\n".join(describe(calibration, outcomes)))
    if plot:
        plot_reliability(calibration, plot)
    return replace(model, fitted_scorer=calibration.scorer)


def din_of(surroundings: Surroundings, held_out: Sequence[Clip]) -> Augmenter:
    """The noises and rooms that held-out speech is staged in."""
    return surroundings.augmenter(CONDITIONS["room"], min(_NOISE_SECONDS, len(held_out)), [])


def stage_speech(
    model: Model, held_out: Sequence[Clip], surroundings: Surroundings, executor: Executor
) -> tuple[list[Heard], list[Heard], list[Heard]]:
    """Commands, streams of talk, and streams of noise alone."""
    shuffled = [held_out[i] for i in np.random.default_rng(0).permutation(len(held_out))]
    talk = [clip for clip in shuffled if len(clip.words) >= _LEAST_TALK_WORDS] or shuffled
    phrases = cut_phrases(model, shuffled, _PHRASES)
    stage = Stage(model.quantizer, talk, din_of(surroundings, held_out))
    shards = executor.map(Stage.commands, enumerate(in_shards(phrases)), stage)
    commands = [clip for shard in shards for clip in shard]
    streams = executor.map(Stage.stream, enumerate(in_streams(talk, _TALK_SECONDS)), stage)
    return commands, [*streams], stage.din()


def describe(calibration: Calibration, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """A table of what the default threshold does to each kind of case."""
    cases = Counter((outcome.shape, outcome.case.kind) for outcome in outcomes)
    right, kept, wrong, weight = (Counter[tuple[str, str]]() for _ in range(4))
    rows = zip(calibration.outcomes, calibration.confidences, calibration.shares, strict=True)
    for outcome, confidence, share in rows:
        key, is_accepted = (outcome.shape, outcome.case.kind), confidence >= DEFAULT_THRESHOLD
        right[key] += outcome.is_right
        kept[key] += outcome.is_right and is_accepted
        wrong[key] += is_accepted and not outcome.is_right
        weight[key] += share / calibration.shares.sum()
    yield "| grammar | said | cases | of the mix | right | right and kept | wrong and accepted |"
    yield "|---|---|---|---|---|---|---|"
    for key, count in sorted(cases.items()):
        rates = (f"{counts[key] / count:.1%}" for counts in (right, kept, wrong))
        yield f"| {' | '.join([*key, str(count), f'{weight[key]:.1%}', *rates])} |"


def reliability(calibration: Calibration, shape: str | None) -> list[tuple[float, float]]:
    """The mean confidence and the share that is right, in bins of confidence."""
    right = np.array([outcome.is_right for outcome in calibration.outcomes])
    chosen = np.array([shape in (None, outcome.shape) for outcome in calibration.outcomes])
    bins, points = np.digitize(calibration.confidences, _BIN_EDGES), []
    for index in np.unique(bins[chosen]):
        within = chosen & (bins == index)
        pairs = np.array([calibration.confidences[within], right[within]])
        confidence, accuracy = np.average(pairs, axis=1, weights=calibration.shares[within])
        points.append((float(confidence), float(accuracy)))
    return points


def plot_reliability(calibration: Calibration, path: Path) -> None:
    figure = import_extra("matplotlib.figure", "benchmark").Figure((4.6, 4.4), layout="tight")
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    for shape, marker in _MARKERS.items():
        if points := reliability(calibration, shape):
            style = {"alpha": 0.5, "linewidth": 1} if shape else {"color": "black"}
            axes.plot(*zip(*points, strict=True), marker=marker, label=shape or "all", **style)
    axes.set(xlabel="confidence", ylabel="share that is right", xlim=(0, 1), ylim=(0, 1))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", title="grammar")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:])
    write_atomically(path, image.getvalue())


def main() -> None:
    parser = recipe_parser(__doc__)
    parser.add_argument("--model", required=True, help="a file, or a bundled model's name")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.eam")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="the reliability, as SVG or PNG")
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    with open_executor(args.jobs, args.cluster) as executor:
        material, model = Material(args, executor), load_model(args.model)
        held_out, surroundings = material.selection.held_out, material.surroundings[1]
        save_model(calibrate(model, held_out, surroundings, executor, args.plot), args.output)


if __name__ == "__main__":
    main()
