"""The one pass of wav2vec2 over the speech. It is the dearest stage, so its output is kept by the
fingerprint of each clip, and outlives any change of corpora, senones or student."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from edge_asr._base.executor import Executor
from edge_asr._train.learned.trainer import flushing_denormals
from tools.recipes.english.clips import Clip, hours_of
from tools.recipes.english.frame_store import FrameStore, add_to_store
from tools.recipes.english.wav2vec2 import load_wav2vec2

_SHARD_SECONDS = 600
_BATCH_SECONDS = 16
_STEP = 1 / 80  # Features have a spread of 0.2, and one in 400 is clipped.
# A frame of codes is centred 80 samples later than a frame of wav2vec2, and needs 160 more.
_LEAD = 80

_log = logging.getLogger(__name__)


def _grouped(clips: Sequence[Clip], seconds: float) -> Iterator[list[Clip]]:
    group: list[Clip] = []
    total = 0.0
    for clip in clips:
        group.append(clip)
        total += clip.seconds
        if total >= seconds:
            yield group
            group, total = [], 0.0
    if group:
        yield group


def _extract_shard(job: tuple[str, Path], clips: Sequence[Clip]) -> float:
    source, folder = job
    rounded = {}
    for batch in _grouped(clips, _BATCH_SECONDS):
        with flushing_denormals():
            features = load_wav2vec2(source).features([c.load()[_LEAD:-_LEAD] for c in batch])
        for clip, frames in zip(batch, features, strict=True):
            rounded[clip] = np.rint(frames / _STEP).clip(-127, 127).astype(np.int8)
    add_to_store(folder, rounded)
    return hours_of(clips)


def extract_features(
    clips: Sequence[Clip], source: str, folder: Path, executor: Executor
) -> FrameStore:
    """A row of int8 values for each frame of codes."""
    known = FrameStore(folder)
    missing = [clip for clip in clips if clip not in known]
    left = hours_of(missing)
    for hours in executor.map(_extract_shard, _grouped(missing, _SHARD_SECONDS), (source, folder)):
        left -= hours
        _log.info("wav2vec2: %.1f hours to go", abs(left))
    return FrameStore(folder)
