"""Training a bundled model further on one language. It keeps its senones, so it can still say the
sounds that the corpus lacks."""

from dataclasses import replace

from edge_asr._acoustics import Model, load_model
from edge_asr._audio import SAMPLE_RATE
from edge_asr._train.hmm import Run
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Labelled
from edge_asr._train.learned.sequence import Denominator
from edge_asr._train.learned.store import mapped
from edge_asr._train.learned.targets import hard_targets
from edge_asr._train.learned.trainer import Trainer, check_device, flushing_denormals, steps_for
from edge_asr._train.learned.training import label_frames, store_audio
from edge_asr._train.recipe import Recipe

# The rate is that of a run which had already heard this much, so a small corpus changes little.
_EARLIER_HOURS = 40


def train_further(run: Run, recipe: Recipe, device: str) -> Model:
    check_device(device)
    start = load_model(recipe.start)
    try:
        recordings = run.workspace.once("audio", lambda: store_audio(run))
        labels = run.workspace.once("labels", lambda: label_frames(run, recordings, start))
        aligned = [
            (r, path) for r, path in zip(recordings, labels, strict=True) if path is not None
        ]
        hours = sum(r.end - r.start for r, _ in aligned) / SAMPLE_RATE / 3600
        steps, senones = steps_for(recipe.epochs * hours, recipe.shape), len(start.scores)
        with flushing_denormals():
            trainer = Trainer(
                senones, recipe.shape, steps, run.augmenter, run.workspace, recipe.seed, device
            )
            rivals = Denominator(start, [path for _, path in aligned])
            labelled = [Labelled(recording, hard_targets(path)) for recording, path in aligned]
            trainer.teach(labelled, criterion=rivals.criterion(EXAMPLE_FRAMES))
            trainer.go_on_from(start, steps_for(_EARLIER_HOURS, recipe.shape))
            trainer.train(steps)
            return replace(trainer.finished(start), settings=start.settings)
    finally:
        mapped.cache_clear()
