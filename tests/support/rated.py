"""The toy language with a confidence of format 2, and with talkers at several levels."""

from dataclasses import replace
from functools import cache

import numpy as np

from edge_asr._calibrate.calibration import usual_settings
from tests.support.toy import RATE, quiet, say, toy_blob, toy_model

TALK = "zqxvbzuqnrcfd"


@cache
def rated_model():
    return replace(toy_model(), settings=usual_settings(toy_model()))


def rated_blob(folder, rules, wake=None):
    return toy_blob(folder, rules, wake, model=rated_model())


def at(decibels, *parts):
    """The words at another level, over the same hiss."""
    sound = say(*parts)
    hiss = quiet(len(sound) / RATE)
    return ((sound - hiss) * 10 ** (decibels / 20) + hiss).astype(np.int16)
