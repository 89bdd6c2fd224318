"""Changing the tempo of speech and not its pitch, by waveform-similarity overlap-add."""

import numpy as np

from edge_asr._audio import Samples

_HOP = 240
_LEEWAY = 100  # samples each way: together, a period of a low voice


def stretched(samples: Samples, tempo: float) -> Samples:
    """A tempo above 1 is faster."""
    hops = int(len(samples) / tempo / _HOP)
    wave = np.pad(samples.astype(np.float32), (_LEEWAY, 3 * _HOP + 2 * _LEEWAY), mode="reflect")
    window = np.hanning(2 * _HOP + 1)[:-1]
    output = np.zeros((hops + 1) * _HOP)
    output[:_HOP] = wave[_LEEWAY : _LEEWAY + _HOP] * window[_HOP:]
    natural = _LEEWAY  # where the last piece would have gone on
    for hop in range(hops):
        earliest = round(hop * _HOP * tempo)
        choices = wave[earliest : earliest + 2 * _LEEWAY + _HOP]
        start = earliest + int(np.correlate(choices, wave[natural : natural + _HOP]).argmax())
        output[hop * _HOP : (hop + 2) * _HOP] += wave[start : start + 2 * _HOP] * window
        natural = start + _HOP
    return np.rint(output[: hops * _HOP]).astype(np.int16)
