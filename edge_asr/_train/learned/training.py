"""The learned quantizer's course: a k-means model labels the frames, the network learns the labels,
and from time to time it labels the frames anew."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from edge_asr._acoustics import Model
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import CorpusError
from edge_asr._base.progress import track
from edge_asr._corpus.recordings import Problem
from edge_asr._train.hmm import Run, train_hmm
from edge_asr._train.learned.examples import Labelled
from edge_asr._train.learned.store import Labels, Stored, align, in_shards, mapped, store_shard
from edge_asr._train.learned.tables import with_durations
from edge_asr._train.learned.targets import hard_targets
from edge_asr._train.learned.trainer import Trainer, check_device, flushing_denormals, steps_for
from edge_asr._train.recipe import Recipe

_LABELLING_RECORDINGS = 10_000  # enough for the k-means model
_RELABEL_AT = (0.06, 0.45)  # shares of the steps before fine-tuning


def train_learned(run: Run, recipe: Recipe, device: str) -> Model:
    mapped.cache_clear()
    try:
        with flushing_denormals():
            return _train(run, recipe, device)
    finally:
        mapped.cache_clear()


def _train(run: Run, recipe: Recipe, device: str) -> Model:
    check_device(device)
    recordings = run.workspace.once("audio", lambda: store_audio(run))
    hmm = train_hmm(replace(run, recordings=recordings[:_LABELLING_RECORDINGS]), recipe)
    hours = sum(r.end - r.start for r in recordings) / SAMPLE_RATE / 3600
    steps = steps_for(recipe.epochs * hours, recipe.shape)
    trainer = Trainer(
        len(hmm.scores), recipe.shape, steps, run.augmenter, run.workspace, recipe.seed, device
    )
    relabel_at = [int(share * trainer.fine_tuning_step) for share in _RELABEL_AT]

    def label(turn: int) -> list[Labels | None]:
        return label_frames(run, recordings, trainer.model(hmm) if turn else hmm)

    for turn, until in enumerate([*(step for step in relabel_at if step >= 1000), steps]):
        labels = run.workspace.once(f"labels-{turn}", partial(label, turn))
        aligned = [
            (r, path) for r, path in zip(recordings, labels, strict=True) if path is not None
        ]
        hmm = with_durations(hmm, [path for _, path in aligned])
        trainer.teach([Labelled(recording, hard_targets(path)) for recording, path in aligned])
        trainer.train(until)
    return trainer.finished(hmm)


def store_audio(run: Run) -> list[Stored]:
    items = [
        (run.workspace.folder / f"audio-{i}.npy", piece)
        for i, piece in enumerate(in_shards(run.recordings))
    ]
    recordings = []
    for stored, problems in track(run.executor.map(store_shard, items), "Reading", len(items)):
        recordings += stored
        run.report(problems)
    return recordings


def label_frames(run: Run, recordings: Sequence[Stored], model: Model) -> list[Labels | None]:
    labels = align(recordings, model, run.pronunciations, run.executor)
    lost = [r for r, path in zip(recordings, labels, strict=True) if path is None]
    run.report([Problem(str(r.path), "the audio does not fit its transcript") for r in lost])
    if len(lost) == len(recordings):
        raise CorpusError("no recording fits its transcript")
    return labels
