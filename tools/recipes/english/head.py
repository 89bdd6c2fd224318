"""The teacher's head: a small network from wav2vec2's features to senone posteriors."""

import logging
from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from edge_asr._train.learned.network import soft_cross_entropy
from edge_asr._train.learned.product import HAS_BFLOAT16
from edge_asr._train.learned.targets import Targets, target_arrays

_HIDDEN, _BOTTLENECK = 384, 64
_BATCH_FRAMES = 512
_PASSES = 3
_MOST_FRAMES = 4_000_000
_PEAK_RATE = 3e-3
_INPUT_SCALE = 1 / 16

_log = logging.getLogger(__name__)


class Head(nn.Sequential):
    def __init__(self, inputs: int, senones: int) -> None:
        super().__init__(
            nn.Linear(inputs, _HIDDEN),
            nn.LayerNorm(_HIDDEN),
            nn.ReLU(),
            nn.Linear(_HIDDEN, _BOTTLENECK),
            nn.Linear(_BOTTLENECK, senones),
        )

    def logits(self, features: NDArray[np.int8]) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
            return self(torch.from_numpy(features.astype(np.float32)) * _INPUT_SCALE).float()


def train_head(
    features: Sequence[NDArray[np.int8]], targets: Sequence[Targets], senones: int
) -> Head:
    """Few passes, since posteriors that had learned the labels by heart would add nothing."""
    enough = int(np.searchsorted(np.cumsum([*map(len, targets)]), _MOST_FRAMES)) + 1
    frames, wanted = np.concatenate(features[:enough]), np.concatenate(targets[:enough])
    torch.manual_seed(0)
    head, rng = Head(frames.shape[1], senones), np.random.default_rng(0)
    steps = -(-len(frames) // _BATCH_FRAMES)
    adam = torch.optim.AdamW(head.parameters(), weight_decay=0.1, fused=True)
    for turn in range(_PASSES):
        losses = []
        for step, rows in enumerate(
            np.array_split(rng.permutation(len(frames)), steps), turn * steps
        ):
            rate = min((step + 1) / 100, 1 - step / (_PASSES * steps))
            adam.param_groups[0]["lr"] = _PEAK_RATE * rate
            labels = map(torch.from_numpy, target_arrays(wanted[rows]))
            loss = soft_cross_entropy(head.logits(frames[rows]), *labels)
            loss.backward()
            adam.step()
            adam.zero_grad()
            losses.append(loss.item())
        _log.info("head, pass %d of %d: loss %.3f", turn + 1, _PASSES, np.mean(losses))
    return head.requires_grad_(False)
