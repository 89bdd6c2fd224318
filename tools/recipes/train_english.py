"""Train and calibrate a bundled model. docs/model-card.md gives the downloads and the command.

An interrupted run goes on when it is repeated.
"""

import argparse
import logging
from dataclasses import replace
from pathlib import Path

from edge_asr._acoustics import Model, save_model
from edge_asr._base.executor import open_executor
from edge_asr._train.calibration import calibrate
from edge_asr._train.recipe import Recipe, choose_recipe
from edge_asr._train.verb import open_workspace, prepare_run, train_model
from tools.recipes.english_corpora import Corpora, add_corpus_arguments, read_corpora
from tools.recipes.english_trials import CALIBRATING, Bench, make_trials

RECIPES = {
    "english": choose_recipe(quantizer="learned", states=720, epochs=26.32),
    "english-tiny": Recipe(stride=2, augment="room", phone_states=2, states=600, context_passes=2),
}
_TINY_GARBAGE_STATES = 48
# How much accepting other speech costs beside rejecting a command.
_CAUTION = {"english": 0.7, "english-tiny": 1.0}


def for_small_chips(model: Model) -> Model:
    """Commands need less of a word penalty than the free loops that set the k-means defaults."""
    settings = replace(model.settings, word_penalty=0, speech_penalty=7)
    return replace(
        model, settings=settings, garbage_states=model.garbage_states[:_TINY_GARBAGE_STATES]
    )


def calibrated(model: Model, corpora: Corpora, caution: float) -> Model:
    bench = Bench(make_trials(model, corpora), model)
    decodes = [
        (m, clip.words) for kind, clip, m in bench.decode(model) if m and kind in CALIBRATING
    ]
    model = replace(model, settings=calibrate(model.settings, decodes, caution))
    for name, percent in bench.rates(model).items():
        print(f"{name:16} {percent:5.1f}%")
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=RECIPES)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--device", default="cpu")
    parser.add_argument("--jobs", type=int)
    add_corpus_arguments(parser)
    args = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    corpora, recipe = read_corpora(args), RECIPES[args.name]
    is_tiny = recipe.quantizer == "kmeans"
    utterances = corpora.training[::3] if is_tiny else corpora.training
    workspace = open_workspace(args.output, utterances, recipe, None, corpora.noise)
    with open_executor(args.jobs) as executor:
        run = prepare_run(utterances, recipe, None, corpora.noise, executor, workspace)
        model = train_model(run, recipe, None, args.device)
    if is_tiny:
        model = for_small_chips(model)
    save_model(calibrated(model, corpora, _CAUTION[args.name]), args.output)
    workspace.remove()


if __name__ == "__main__":
    main()
