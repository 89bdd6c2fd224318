"""Other takes of a clip, made from its mel frames: a few takes do not show how a speaker varies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.network import STRIDE
from edge_asr._acoustics.quantizer import BANDS, DECIBEL_Q8

_TEMPO = 0.3  # the largest change, as a logarithm
_MOST_CUT_FRAMES, _MOST_CUT_SHARE = 5, 0.25  # at each end
_GAIN_DB, _COLOUR_DB = 3.0, 1.5
_HISS_SHARE = 0.4  # of the takes
_HISS_BELOW_PEAK_DB = (35, 65)
_HISS_COLOUR_DB, _HISS_FLICKER_DB = 5.0, 2.5
_MOST_PAUSE_FRAMES = 10
_KNOTS = 9


class Take(NamedTuple):
    mel: NDArray[np.int16]
    states: NDArray[np.int32]


def varied(take: Take, rng: np.random.Generator) -> Take:
    mel, states = _retimed(take, rng)
    offsets = DECIBEL_Q8 * (rng.normal(0, _GAIN_DB) + _colour(_COLOUR_DB, rng))
    # A band at 0 is digital silence, which no gain changes.
    take = Take(np.maximum(mel + (mel > 0) * offsets, 0).astype(np.int16), states)
    return _amid_hiss(take, rng) if rng.random() < _HISS_SHARE else take


def _retimed(take: Take, rng: np.random.Generator) -> Take:
    """At another pace, and perhaps with an end cut off."""
    length = len(take.states)
    most = min(_MOST_CUT_FRAMES, _MOST_CUT_SHARE * length)
    head, tail = rng.uniform(0, most, 2) * (rng.random(2) < 0.5)
    frames = max(1, round((length - head - tail) / np.exp(rng.uniform(-_TEMPO, _TEMPO))))
    places = np.linspace(STRIDE * head, STRIDE * (length - tail) - 1, STRIDE * frames)
    picks = np.rint(places).astype(int)
    return Take(take.mel[picks], take.states[picks[1::STRIDE] // STRIDE])


def _amid_hiss(take: Take, rng: np.random.Generator) -> Take:
    """Closely trimmed clips would otherwise teach that every sound is speech."""
    before, after = rng.integers(0, _MOST_PAUSE_FRAMES, 2, endpoint=True).tolist()
    mel = np.pad(take.mel, ((STRIDE * before, STRIDE * after), (0, 0)))
    decibels = _colour(_HISS_COLOUR_DB, rng) - rng.uniform(*_HISS_BELOW_PEAK_DB)
    hiss = mel.max() + DECIBEL_Q8 * rng.normal(decibels, _HISS_FLICKER_DB, mel.shape)
    mixed = 256 * np.logaddexp2(mel / 256, hiss / 256)
    return Take(mixed.astype(np.int16), np.pad(take.states, (before, after)))


def _colour(spread_db: float, rng: np.random.Generator) -> NDArray[np.float64]:
    knots = rng.normal(0, spread_db, _KNOTS)
    return np.interp(np.arange(BANDS), np.linspace(0, BANDS - 1, _KNOTS), knots)
