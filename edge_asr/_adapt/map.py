"""Maximum a posteriori (MAP) adaptation: each state that was heard leans toward its frames."""

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._adapt.densities import code_words, densities_of, soft_codes, with_densities
from edge_asr._adapt.logits import refitted
from edge_asr._adapt.speech import Speech

_PRIOR_FRAMES = 15.0
_WEIGHT_VARIANCE = 0.1


def map_densities(model: Model, speech: Speech, strength: float) -> Model:
    densities = densities_of(model)
    for stream, words in enumerate(code_words(model.quantizer)):
        points = speech.vectors[:, model.quantizer.slices[stream]]
        heard, _, counts = speech.sum_by_state(soft_codes(points, words))
        densities[heard, stream] += counts * np.float32(strength / _PRIOR_FRAMES)
    return with_densities(model, densities, speech)


def map_logits(model: Model, speech: Speech, strength: float) -> Model:
    """Each state's weights change freely, under a prior centred on the old ones."""
    is_own = np.arange(len(model.scores))[:, None] == np.unique(speech.states)
    return refitted(model, speech, is_own * (_WEIGHT_VARIANCE * strength) ** 0.5)
