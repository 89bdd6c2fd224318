"""Fitting the k-means quantizer: the scaling of the MFCCs, and a VQ codebook for each stream."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.cepstra import CEPSTRA, FEATURES, STATICS, cepstral_quantizer, cosines
from edge_asr._acoustics.kmeans import kmeans
from edge_asr._acoustics.quantizer import DECIBEL_Q8, Quantizer
from edge_asr._train.recipe import Recipe

_TYPICAL_DEVIATION = 24  # in steps of the int8 vector
_MOST_FRAMES = 25_000


def is_loud(mel: NDArray[np.int16]) -> NDArray[np.bool_]:
    """An energy VAD, as a first guess at which frames are speech."""
    energy = mel.mean(axis=1)
    low, high = np.percentile(energy, [3, 97])
    return energy > max(low + 0.25 * (high - low), high - 40 * DECIBEL_Q8)


def fit_quantizer(
    mels: Sequence[NDArray[np.int16]], recipe: Recipe, rng: np.random.Generator
) -> Quantizer:
    speech = np.concatenate([mel[is_loud(mel)] for mel in mels] + [mels[0][:1]])
    prior_means = (speech @ cosines().T).mean(axis=0)

    def build(streams: Sequence[Sequence[int]], offsets: NDArray, gains: NDArray) -> Quantizer:
        return cepstral_quantizer(
            streams,
            offsets,
            gains,
            stride=recipe.stride,
            prior_means=prior_means,
            prior_frames=recipe.prior_frames,
        )

    def vectors(quantizer: Quantizer) -> NDArray[np.float32]:
        every = np.concatenate([quantizer.quantize(mel)[0] for mel in mels])
        return rng.permutation(every)[:_MOST_FRAMES].astype(np.float32)

    coarse_offsets = np.concatenate([[0], prior_means, np.zeros(2 * STATICS)])
    raw = 64 * vectors(build([range(FEATURES)], coarse_offsets, np.full(FEATURES, 1 / 64)))
    deviations = raw.std(axis=0) + 16
    # Partly evening out the variances keeps the weight of the first cepstra, which say most.
    gains = deviations**-recipe.whitening
    for stream in map(list, recipe.streams):
        is_energy = np.array(stream) % (CEPSTRA + 1) == 0
        if is_energy.all():
            gains[stream] = 1 / deviations[stream]
        gains[stream] *= 1.5 * _TYPICAL_DEVIATION / (gains[stream] * deviations[stream]).max()
    quantizer = build(recipe.streams, coarse_offsets + raw.mean(axis=0), gains)
    points = vectors(quantizer)
    books = [kmeans(points[:, dims].copy(), recipe.codes, rng).T for dims in quantizer.slices]
    return replace(quantizer, codebooks=np.rint(np.concatenate(books)).astype(np.int8))
