"""Text-independent probabilistic spectral mapping (BBN 1988, 4.1 and 4.2)."""

import numpy as np

from edge_asr._acoustics import SILENCE, Model
from edge_asr._acoustics.densities import normalised
from edge_asr._adapt.densities import code_words, densities_of, soft_codes, with_densities
from edge_asr._adapt.speech import Speech

_IDENTITY_FRAMES = 2.0  # what leaving a code alone weighs in its row of the matrix
_PHONE_FRAMES = 50.0  # With this many frames a phone's own matrix has half of the weight.


def map_spectra(model: Model, speech: Speech, strength: float) -> Model:
    """A matrix gives the new speaker's code for each of the model's. It is counted in one pass, by
    the report's second method: a frame adds its state's density to its code's column."""
    owners = model.tying.units_by_state()
    phones = np.array([owners.get(state, SILENCE) for state in range(len(model.scores))])
    densities = densities_of(model)
    for stream, words in enumerate(code_words(model.quantizer)):
        points = speech.vectors[:, model.quantizer.slices[stream]]
        heard, frames, counts = speech.sum_by_state(soft_codes(points, words))
        before = densities[:, stream]
        identity = np.eye(len(words), dtype=np.float32) * (_IDENTITY_FRAMES / strength)
        after = before @ normalised(before[heard].T @ counts + identity)
        for phone in np.unique(phones[heard]):
            rows, states = phones[heard] == phone, phones == phone
            matrix = normalised(before[heard[rows]].T @ counts[rows] + identity / 100)
            weight = frames[rows].sum() / (frames[rows].sum() + _PHONE_FRAMES / strength)
            after[states] += weight * (before[states] @ matrix - after[states])
        densities[:, stream] = after
    return with_densities(model, densities, speech)
