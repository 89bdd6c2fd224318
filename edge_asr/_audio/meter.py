"""A level meter on the terminal's current line."""

import math
import shutil
import sys
import time

import numpy as np

from edge_asr._audio import Samples

CLIPPING = 32_000  # Below full scale, since resampling ripples a flat top.
_FLOOR_DB = -70
_BAR_WIDTH = 20
_REFRESH_SECONDS = 0.1


def level_db(samples: Samples) -> float:
    """The RMS level relative to full scale, without any offset."""
    return max(20 * math.log10(float(samples.std()) / 32_768 + 1e-9), _FLOOR_DB)


def count_clipped(samples: Samples) -> int:
    return int(np.count_nonzero((samples >= CLIPPING) | (samples <= -CLIPPING)))


class Meter:
    """Draws on standard error, and only if that is a terminal."""

    def __init__(self) -> None:
        self.is_visible = sys.stderr.isatty()
        self._peak_db: float = _FLOOR_DB
        self._is_clipping = False
        self._drawn_at = -math.inf

    def show(self, block: Samples, caption: str = "") -> None:
        if not self.is_visible:
            return
        self._peak_db = max(self._peak_db, level_db(block))
        self._is_clipping |= count_clipped(block) > 0
        if time.monotonic() - self._drawn_at < _REFRESH_SECONDS:
            return
        bar = "#" * round(_BAR_WIDTH * (1 - self._peak_db / _FLOOR_DB))
        reading = "  CLIP" if self._is_clipping else f"{self._peak_db:3.0f} dB"
        line = f"[{bar:<{_BAR_WIDTH}}] {reading}  {caption}"
        self._draw(line[: shutil.get_terminal_size().columns - 1])
        self._peak_db, self._is_clipping, self._drawn_at = _FLOOR_DB, False, time.monotonic()

    def clear(self) -> None:
        if self.is_visible:
            self._draw("")

    def _draw(self, line: str) -> None:
        # The cursor returns to the start, so that a warning overwrites the meter.
        print(f"\r\x1b[K{line}\r", end="", file=sys.stderr, flush=True)
