"""Bringing the parts of a model of format 1 or 2 up to the current one. Blobs share them."""

import struct
from typing import Any

from edge_asr._acoustics.network import BLOCK, DENSE, STACKED, TAPS, layer_records

_CONFIDENCE_SETTINGS = (
    *("confidence", "word_confidence", "surroundings_confidence", "margin_confidence"),
    *("spotting_confidence", "stretch_allowance", "evidence_scale"),
)


def migrated_network(parameters: bytes, dimensions: int) -> bytes:
    """Format 2 had layer records after a 0 and their count. Format 1 had the bodies alone, after
    the channels and the count of blocks."""
    channels, count = struct.unpack_from("<2H", parameters)
    if channels == 0:
        return struct.pack("<I", count) + parameters[4:]
    shapes = [(DENSE, STACKED, channels), *[(BLOCK, channels, channels)] * count]
    layers, at = [], 4
    for kind, inputs, outputs in [*shapes, (DENSE, channels, dimensions)]:
        size = (inputs + 4) * outputs + (4 + (TAPS + 4) * inputs if kind == BLOCK else 0)
        layers.append((kind, inputs, outputs, parameters[at : at + size]))
        at += size
    return layer_records(layers) + parameters[at:]


def migrated_model(
    document: dict[str, Any], parameters: bytes, dimensions: int
) -> tuple[dict[str, Any], bytes]:
    """The JSON document and the quantizer's parameters. The old weights were for other evidence,
    so the model gets the usual scorer."""
    kind, old = document["quantizer"]["kind"], document["settings"]
    settings = {name: value for name, value in old.items() if name not in _CONFIDENCE_SETTINGS}
    if kind == "learned":
        parameters = migrated_network(parameters, dimensions)
    return document | {"settings": settings, "scorer": None}, parameters
