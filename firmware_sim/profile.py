"""Exact instruction counts by function, from QEMU's log of the code that it runs."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from firmware_sim.simulation import run
from firmware_sim.targets import Target

_TRACE = re.compile(r"Trace \d+: (0x[0-9a-f]+) \[.*\] (.*)")


def profile(target: Target, folder: Path, samples: NDArray[np.int16]) -> Counter[str]:
    """Start-up is left out, and so is the end of the input, which drains the look-ahead.

    The log takes up to 200 MB of disk for each second of audio.
    """
    run(target, folder, samples, "-d", "in_asm,exec,nochain", "-D", "trace.log")
    counts: Counter[str] = Counter()
    lengths: dict[str, int] = {}  # of the translated blocks, by their address on the host
    translated, started = 0, False
    with (folder / "trace.log").open() as log:
        for line in log:
            if line.startswith("0x"):
                translated += 1
            elif trace := _TRACE.match(line):
                block, function = trace.groups()
                if function == "easr_finish":
                    break
                if translated:
                    lengths[block], translated = translated, 0
                started = started or function == "board_start"
                counts[function] += lengths[block] * started
    return +counts
