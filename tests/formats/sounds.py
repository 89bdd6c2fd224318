"""The synthetic speech that the frozen files understand: each phone is a chord."""

import numpy as np

CHORDS = {
    "AA": (700, 1200),
    "IY": (300, 2600),
    "UW": (330, 850),
    "S": (4500, 6500),
    "T": (1800, 3600),
    "K": (1300, 5000),
    "M": (200, 1600),
    "N": (500, 3100),
    "-": (0, 0),
}


def sound(phones):
    """120 ms a phone. It is made here, with NumPy's frozen generator, so that it never changes."""
    time = np.arange(1920) / 16000
    waves = [sum(3000 * np.sin(2 * np.pi * f * time) for f in CHORDS[p]) for p in phones.split()]
    wave = np.concatenate(waves)
    return np.rint(wave + np.random.RandomState(0).normal(0, 10, len(wave))).astype(np.int16)
