"""The chip that a blob is made to fit when no budget is given, if little is lost by it."""

from typing import NamedTuple

from edge_asr._acoustics import Model
from edge_asr._compile.sizes import KIB

_TINY_NETWORK_BYTES = 48 * KIB


class Chip(NamedTuple):
    flash: int  # what the code leaves for the blob
    out_of_reach: int  # A larger blob is left as it is.
    senone_share: float  # the least that tying may keep
    ram: int
    fewest_tokens: int


# 256 KiB with the code of a Cortex-M4, and 128 KiB with that of a Cortex-M0.
USUAL = Chip(222 * KIB, 280 * KIB, 0.85, 32 * KIB, 256)
TINY = Chip(89 * KIB, 130 * KIB, 0.6, 16 * KIB, 96)


def usual_chip(model: Model) -> Chip:
    quantizer = model.quantizer
    is_tiny = quantizer.kind == "learned" and len(quantizer.parameters) < _TINY_NETWORK_BYTES
    return TINY if is_tiny else USUAL
