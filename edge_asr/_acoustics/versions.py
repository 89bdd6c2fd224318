"""Which format a model needs. Its file states the lowest that can read it.

A feature that an older release would misread, or drop, adds its test to `lowest_version`. A new
setting needs none: it asks for format 2 by itself, whenever it is not at its default.
"""

from dataclasses import asdict
from typing import Any

from edge_asr._acoustics.model import Model
from edge_asr._acoustics.quantizer import section_version
from edge_asr._acoustics.settings import Settings

_FORMAT_1_SETTINGS = frozenset(
    [
        *("beam", "grammar_weight", "word_penalty", "pause_penalty", "filler_penalty"),
        *("speech_penalty", "restart_penalty", "sum_paths", "skip_repeats"),
        *("confidence", "word_confidence"),
    ]
)


def lowest_version(model: Model) -> int:
    needs_format_2 = (
        section_version(model.quantizer.pack()) > 1
        or not stated_settings(model.settings).keys() <= _FORMAT_1_SETTINGS
    )
    return 2 if needs_format_2 else 1


def stated_settings(settings: Settings) -> dict[str, Any]:
    """The first release refuses a setting that it does not know, so defaults are left out."""
    defaults = asdict(type(settings)())
    return {
        name: value
        for name, value in asdict(settings).items()
        if name in _FORMAT_1_SETTINGS or value != defaults[name]
    }
