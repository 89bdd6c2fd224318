"""The parameters of csrc/frontend/cepstra.c: which features make the vector, and their scales.

The features are mel-frequency cepstral coefficients (MFCCs) and energy, with their deltas and
delta-deltas, after live cepstral mean normalisation (CMN).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge_asr._acoustics.quantizer import BANDS, Quantizer

CEPSTRA = 14
STATICS = CEPSTRA + 1  # Feature 0 is energy. After the statics come deltas, then delta-deltas.
FEATURES = 3 * STATICS
_AHEAD = 4


def cosines() -> NDArray[np.float64]:
    """The DCT matrix (cepstra, bands), scaled so that no cepstrum overflows 16 bits."""
    return np.cos(np.pi * np.outer(np.arange(1, STATICS), np.arange(BANDS) + 0.5) / BANDS) / 8


def cepstral_quantizer(
    streams: Sequence[Sequence[int]],
    offsets: ArrayLike,
    gains: ArrayLike,
    *,
    stride: int,
    prior_means: ArrayLike,
    prior_frames: int,
    codes: int = 8,
) -> Quantizer:
    """A quantizer with blank codebooks. A stream lists its features; `offsets` and `gains` are by
    feature. The CMN mean starts at `prior_means`, worth `prior_frames` frames of speech."""
    features = np.concatenate(streams)
    picks = np.column_stack([features, np.take(offsets, features), np.take(gains, features) * 4096])
    values = [[prior_frames], prior_means, [0], cosines().ravel() * 8192, picks.ravel()]
    packed = np.rint(np.concatenate(values)).clip(-32768, 32767).astype("<i2").tobytes()
    return Quantizer(
        kind="kmeans",
        stride=stride,
        delay=_AHEAD // stride,
        widths=tuple(len(stream) for stream in streams),
        codebooks=np.zeros((len(features), codes), np.int8),
        parameters=packed + bytes(-len(packed) % 4),
    )
