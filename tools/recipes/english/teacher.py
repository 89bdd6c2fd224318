"""The teacher: wav2vec2, with a head onto the senones. It hears what was really said, where a
transcript is wrong or missing, or the dictionary has another pronunciation."""

from collections.abc import Sequence
from pathlib import Path

import torch

from edge_asr._base.executor import Executor
from edge_asr._train.learned.targets import Targets, target_arrays
from edge_asr._train.learned.trainer import flushing_denormals
from tools.recipes.english.clips import Clip
from tools.recipes.english.distillation import top_targets
from tools.recipes.english.frame_store import Arrays, FrameStore, filled_store
from tools.recipes.english.head import Head

_TRANSCRIPT_SHARE = 0.4  # of a target, where there is a transcript to align


def blended(logits: torch.Tensor, aligned: Targets | None) -> Targets:
    """The posteriors of `logits`, with a share from the transcript's alignment if there is one."""
    posteriors = logits.softmax(dim=1)
    if aligned is not None:
        senones, weights = map(torch.from_numpy, target_arrays(aligned))
        posteriors.mul_(1 - _TRANSCRIPT_SHARE).scatter_add_(1, senones, _TRANSCRIPT_SHARE * weights)
    return top_targets(posteriors)


def _teach_shard(job: tuple[Head, FrameStore, FrameStore], clips: Sequence[Clip]) -> Arrays:
    head, features, aligned = job
    with flushing_denormals():
        return {clip: blended(head.logits(features[clip]), aligned.get(clip)) for clip in clips}


def taught(
    clips: Sequence[Clip],
    head: Head,
    features: FrameStore,
    aligned: FrameStore,
    folder: Path,
    executor: Executor,
) -> dict[Clip, Targets]:
    store = filled_store(folder, _teach_shard, (head, features, aligned), clips, executor)
    return {clip: store[clip] for clip in clips}
