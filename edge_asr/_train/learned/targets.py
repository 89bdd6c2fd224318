"""What the network is taught of each frame: a few senones and their probabilities."""

import numpy as np
from numpy.typing import NDArray

from edge_asr._train.learned.store import Labels

# A record a frame, the likeliest senone first. A frame whose weights are all 0 teaches nothing.
Targets = NDArray[np.void]


def soft_targets(senones: NDArray[np.integer], weights: NDArray[np.floating]) -> Targets:
    """Both are (frames, choices)."""
    choices = senones.shape[1:]
    targets = np.zeros(len(senones), [("senones", "<i2", choices), ("weights", "<f2", choices)])
    targets["senones"], targets["weights"] = senones, weights
    return targets


def hard_targets(labels: Labels, choices: int = 1) -> Targets:
    first = np.arange(choices) == 0
    return soft_targets(
        labels[:, None] * first, np.tile(first.astype(np.float16), (len(labels), 1))
    )


def likeliest(targets: Targets) -> Labels:
    return targets["senones"][:, 0]


def target_arrays(targets: Targets) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The senones and the weights, in the types that the loss takes."""
    return targets["senones"].astype(np.int64), targets["weights"].astype(np.float32)
