"""Which format a blob needs. It states the lowest that can read it, so that firmware in the field
takes every blob that it can, and says of any other that it needs a newer library.

Anything that format 1 lacks raises the version by itself. A feature that changes the meaning of
bytes in an older section must add its own test to `_needs_format_2`.
"""

from collections.abc import Mapping

import numpy as np

from edge_asr._acoustics.quantizer import section_version

_FORMAT_1_SECTIONS = frozenset(
    ["SETS", "QUAN", "TABL", "ROWS", "GRPH", "LABL", "TAGS", "GARD", "INTS", "SLOT", "TEXT"]
)
# A runtime that passes these over gives the same results.
_OPTIONAL_SECTIONS = frozenset(["NOTE", "HASS"])
_FORMAT_1_SETTINGS_BYTES = 92
_FORMAT_1_TAG_KINDS = 11


def lowest_version(sections: Mapping[str, bytes]) -> int:
    return 2 if _needs_format_2(sections) else 1


def _needs_format_2(sections: Mapping[str, bytes]) -> bool:
    tags = sections.get("TAGS", b"")
    tag_kinds = np.frombuffer(tags, "<u2", len(tags) // 2)[::4]
    return (
        bool(sections.keys() - _FORMAT_1_SECTIONS - _OPTIONAL_SECTIONS)
        or len(sections.get("SETS", b"")) > _FORMAT_1_SETTINGS_BYTES
        or bool((tag_kinds >= _FORMAT_1_TAG_KINDS).any())
        or section_version(sections.get("QUAN", b"")) > 1
    )
