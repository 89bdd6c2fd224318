"""The expressions that every written grammar is parsed into."""

from __future__ import annotations

import re
from dataclasses import dataclass

from edge_asr._language.tags import Tag


@dataclass(slots=True)
class Word:
    text: str
    place: str = ""


@dataclass(slots=True, frozen=True)
class Fragment:
    """Part of a word, which runs on into its neighbours; or the space that ends one."""

    text: str


@dataclass(slots=True)
class Series:
    items: list[Expression]


@dataclass(slots=True)
class Choice:
    options: list[Expression]
    weights: list[float] | None = None


@dataclass(slots=True)
class Repeat:
    """Once or more."""

    body: Expression


@dataclass(slots=True)
class Numbers:
    values: range


@dataclass(slots=True)
class Slot:
    """Fills `name` when the body is spoken: with `value`, else its number, else its words."""

    body: Expression
    name: str
    value: str | int | None = None


@dataclass(slots=True, eq=False, repr=False)
class Rule:
    """A shared expression. It is compiled once, and may refer to itself."""

    name: str
    body: Expression
    place: str = ""


Expression = Word | Fragment | Series | Choice | Repeat | Numbers | Slot | Rule | Tag

NULL = Series([])
VOID = Choice([])


def optional(body: Expression) -> Choice:
    return Choice([body, NULL])


def fixed_value(text: str) -> str | int:
    """An integer where the text is one, plainly written, that a slot can hold."""
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,8}", text) else text
