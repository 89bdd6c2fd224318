"""The marks along a path from which the decoder builds the intent and slots."""

from enum import IntEnum
from typing import NamedTuple


class TagKind(IntEnum):
    INTENT = 0  # `name` is the intent; passable only while that intent is active
    GUARD = 1  # passable only while one of the intents in `value` is active
    OPEN = 2  # a slot's words or number begin; may nest
    WORDS = 3  # closes OPEN: slot `name` is the words since, joined by spaces
    NUMBER = 4  # closes OPEN: slot `name` is total + group
    FIXED = 5  # slot `name` is `value`, text or integer; needs no OPEN
    ADD = 6  # group += value
    SCALE = 7  # below 1,000: group *= value; else total += group * value and group = 0
    NEGATE = 8  # the number is negative
    WAKE = 9  # the wake phrase ends here


class Tag(NamedTuple):
    kind: TagKind
    name: str = ""
    value: str | int | tuple[str, ...] = 0
