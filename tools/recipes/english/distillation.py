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
from edge_asr._train.learned.sequence import ACOUSTIC_SCALE
from edge_asr._train.learned.targets import Targets, soft_targets
from tools.recipes.english.clips import Clip
from tools.recipes.english.frame_store import Arrays, FrameStore, filled_store

_CHOICES = 6  # senones kept of a frame's posteriors


def top_targets(posteriors: torch.Tensor) -> Targets:
    """Each frame's likeliest senones, with weights that sum to 1."""
    best = posteriors.topk(_CHOICES)
    return soft_targets(best.indices.numpy(), (best.values / best.values.sum(1, True)).numpy())


def _distil_shard(job: tuple[Model, Pronunciations], clips: Sequence[Clip]) -> Arrays:
    model, pronunciations = job
    aligner, targets = Aligner(model, pronunciations, ACOUSTIC_SCALE), {}
    for clip in clips:
        codes = model.quantizer.encode(clip.load())
        if found := aligner.align(clip.words, codes):
            posteriors = np.zeros((len(codes), len(model.stay)), np.float32)
            np.add.at(posteriors, (found.frames, found.states), found.weights)
            targets[clip] = top_targets(torch.from_numpy(posteriors))
    return targets


def distilled(
    model: Model,
    clips: Sequence[Clip],
    pronunciations: Pronunciations,
    folder: Path,
    executor: Executor,
) -> FrameStore:
    """A clip that cannot be aligned is left out."""
    return filled_store(folder, _distil_shard, (model, pronunciations), clips, executor)
