"""The model for the smallest chips: k-means codes of MFCCs, with tables from counts."""

from dataclasses import replace

from edge_asr._acoustics import Model
from edge_asr._train.hmm import Run, train_hmm
from edge_asr._train.recipe import Recipe

TINY = Recipe(stride=2, augment="room", phone_states=2, states=600, context_passes=2)
TINY_HOURS = 11

_GARBAGE_STATES = 48


def train_tiny(run: Run) -> Model:
    model = train_hmm(run, TINY)
    # Commands need less of a word penalty than the free loops that set the k-means defaults.
    settings = replace(model.settings, word_penalty=0, speech_penalty=7)
    return replace(model, settings=settings, garbage_states=model.garbage_states[:_GARBAGE_STATES])
