"""Training a bundled model further on one language. It keeps its senones, so it can still say the
sounds that the corpus lacks."""

from collections.abc import Sequence
from dataclasses import replace

from edge_asr._acoustics import Model, load_model
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import warn
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.hmm import Run
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Labelled
from edge_asr._train.learned.sequence import Denominator
from edge_asr._train.learned.store import mapped
from edge_asr._train.learned.targets import hard_targets, likeliest
from edge_asr._train.learned.trainer import Trainer, check_device, flushing_denormals, steps_for
from edge_asr._train.learned.training import label_frames, store_audio
from edge_asr._train.recipe import Recipe
from edge_asr._train.workspace import Workspace

# The rate is that of a run which had already heard this much, so a small corpus changes little.
_EARLIER_HOURS = 80
# Rounding the network and its tables anew loses more than a few minutes of speech can teach.
_FEWEST_MINUTES = 30


def train_further(run: Run, recipe: Recipe, device: str) -> Model:
    check_device(device)
    start = load_model(recipe.start)
    try:
        recordings = run.workspace.once("audio", lambda: store_audio(run))
        labels = run.workspace.once("labels", lambda: label_frames(run, recordings, start))
        pairs = zip(recordings, labels, strict=True)
        labelled = [Labelled(r, hard_targets(path)) for r, path in pairs if path is not None]
        minutes = sum(r.end - r.start for r, _ in labelled) / SAMPLE_RATE / 60
        if minutes < _FEWEST_MINUTES:
            warn(
                f"{minutes:.0f} minutes of speech are too few to improve on {recipe.start}, so its "
                f"network and tables are kept; give {_FEWEST_MINUTES} or more, or try adapt"
            )
            return start
        hours = recipe.epochs * minutes / 60
        return trained_on(start, labelled, hours, recipe, run.augmenter, run.workspace, device)
    finally:
        mapped.cache_clear()


def trained_on(
    start: Model,
    labelled: Sequence[Labelled],
    hours: float,
    recipe: Recipe,
    augmenter: Augmenter,
    workspace: Workspace,
    device: str = "cpu",
) -> Model:
    """After so many hours of augmented audio, by sequence training."""
    shape, steps = recipe.shape, steps_for(hours, recipe.shape)
    with flushing_denormals():
        trainer = Trainer(len(start.stay), shape, steps, augmenter, workspace, recipe.seed, device)
        rivals = Denominator(start, (likeliest(targets) for _, targets in labelled))
        trainer.teach(labelled, criterion=rivals.criterion(EXAMPLE_FRAMES))
        trainer.go_on_from(start, steps_for(_EARLIER_HOURS, shape))
        trainer.train(steps)
        return replace(trainer.finished(start), settings=start.settings)
