"""The one pass of wav2vec2 over the speech. It is the dearest stage, so its output is kept by the
fingerprint of each clip, and outlives any change of corpora, senones or student."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from edge_asr._base.errors import ModelError, import_extra
from edge_asr._base.executor import Executor
from edge_asr._train.learned.product import HAS_BFLOAT16
from edge_asr._train.learned.trainer import flushing_denormals
from tools.recipes.english.clips import Clip
from tools.recipes.english.frame_store import Arrays, FrameStore, filled_store

_LAYERS = 8  # Later ones turn toward spelling, and away from sound.
_STEP = 1 / 80  # Features have a spread of 0.2, and one in 400 is clipped.
# A frame of codes is centred 80 samples later than a frame of wav2vec2, and needs 160 more.
_LEAD = 80


@cache
def load_wav2vec2(source: str) -> Any:
    """`source` is the name of a model at Hugging Face, or its folder."""
    transformers = import_extra("transformers", "recipe")
    dtype = torch.bfloat16 if HAS_BFLOAT16 else torch.float32
    try:
        model = transformers.Wav2Vec2Model.from_pretrained(source, dtype=dtype)
    except (OSError, ValueError) as error:
        raise ModelError(f"{source}: cannot load it as wav2vec2: {error}") from error
    del model.encoder.layers[_LAYERS:]
    return model


@torch.inference_mode()
def _features(model: Any, clip: Clip) -> NDArray[np.int8]:
    wave = torch.from_numpy(clip.load()[_LEAD:-_LEAD].astype(np.float32))
    wave = (wave - wave.mean()) / (wave.std() + 1e-3)
    frames = model(wave[None].to(model.dtype)).last_hidden_state[0].float().numpy()
    return np.rint(frames / _STEP).clip(-127, 127).astype(np.int8)


def _extract_shard(source: str, clips: Sequence[Clip]) -> Arrays:
    with flushing_denormals():
        return {clip: _features(load_wav2vec2(source), clip) for clip in clips}


def extract_features(
    clips: Sequence[Clip], source: str, folder: Path, executor: Executor
) -> FrameStore:
    """A row of int8 values for each frame of codes."""
    return filled_store(folder, _extract_shard, source, clips, executor)
