"""Targets from a trained large student: its posteriors on the clean audio, given the transcript.

Without the transcript's help they teach a small student its mistakes too, and it gains nothing.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._base.progress import track
from edge_asr._train.learned.sequence import ACOUSTIC_SCALE
from edge_asr._train.learned.store import in_shards
from edge_asr._train.learned.targets import Targets, soft_targets
from tools.recipes.english.clips import Clip
from tools.recipes.english.frame_store import FrameStore, add_to_store

_CHOICES = 6  # senones kept of a frame's posteriors


def top_targets(posteriors: torch.Tensor) -> Targets:
    """Each frame's likeliest senones, with weights that sum to 1."""
    best = posteriors.topk(_CHOICES)
    return soft_targets(best.indices.numpy(), (best.values / best.values.sum(1, True)).numpy())


def _distil_shard(job: tuple[Model, Pronunciations, Path], clips: Sequence[Clip]) -> None:
    model, pronunciations, folder = job
    aligner, targets = Aligner(model, pronunciations, ACOUSTIC_SCALE), {}
    for clip in clips:
        codes = model.quantizer.encode(clip.load())
        if found := aligner.align(clip.words, codes):
            posteriors = np.zeros((len(codes), len(model.stay)), np.float32)
            np.add.at(posteriors, (found.frames, found.states), found.weights)
            targets[clip] = top_targets(torch.from_numpy(posteriors))
    add_to_store(folder, targets)


def distilled(
    model: Model,
    clips: Sequence[Clip],
    pronunciations: Pronunciations,
    folder: Path,
    executor: Executor,
) -> dict[Clip, Targets]:
    """A clip that cannot be aligned is left out."""
    known = FrameStore(folder)
    shards = in_shards([clip for clip in clips if clip not in known])
    job = (model, pronunciations, folder)
    for _ in track(executor.map(_distil_shard, shards, job), "Distilling", len(shards)):
        pass
    known = FrameStore(folder)
    return {clip: known[clip] for clip in clips if clip in known}
