"""The expressions that every written grammar is parsed into."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from decimal import Decimal

from edge_asr._base.errors import GrammarError
from edge_asr._language.tags import MAX_DECIMALS, Tag, TagKind

Value = str | int | Decimal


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
    """A range. What is said is one of `values`, with its last `decimals` digits after the point.
    A slot gets that times `multiplier`."""

    values: range
    decimals: int = 0
    multiplier: Decimal = Decimal(1)
    counted: bool = False  # has the tags that add up its value, as it lies within a Computed


@dataclass(slots=True)
class Computed:
    """Words whose arithmetic tags give one value, in a form of `Tag.form`."""

    body: Expression
    form: int = 0


@dataclass(slots=True)
class Substitution:
    """Within a slot, `written` stands for the body's words, and then the converters apply."""

    body: Expression
    written: Value | None = None  # None keeps the words, and "" drops them
    converters: tuple[str, ...] = ()


@dataclass(slots=True)
class Slot:
    """Fills `name` when the body is spoken: with `value`, else its number, else its words."""

    body: Expression
    name: str
    value: Value | None = None
    collects: bool = False
    place: str = ""
    converters: tuple[str, ...] = ()
    around_rule: bool = False  # the body came from a rule, so it takes the number of a slot there


@dataclass(slots=True, eq=False, repr=False)
class Rule:
    """A shared expression. It is compiled once, and may refer to itself."""

    name: str
    body: Expression
    place: str = ""


Expression = (
    Word
    | Fragment
    | Series
    | Choice
    | Repeat
    | Numbers
    | Computed
    | Substitution
    | Slot
    | Rule
    | Tag
)

NULL = Series([])
VOID = Choice([])


@dataclass
class Grammar:
    """What the files of one grammar say. Each reader adds to it."""

    intents: list[Rule] = field(default_factory=list)  # Those of one name are merged.
    phrases: list[Expression] = field(default_factory=list)  # sentences with no intent
    skip: list[Expression] = field(default_factory=list)
    skip_between: bool = True  # else skip phrases come only before and after a command
    has_fragments: bool = False
    one_reading: bool = False  # of each sentence: the cheapest
    sections: dict[str, bytes] = field(default_factory=dict)  # of the blob, for the host alone


def parts(expression: Expression) -> list[Expression]:
    if isinstance(expression, Series):
        return expression.items
    if isinstance(expression, Choice):
        return expression.options
    if isinstance(expression, Repeat | Computed | Substitution | Slot | Rule):
        return [expression.body]
    return []


def optional(body: Expression) -> Choice:
    return Choice([body, NULL])


def weighted(body: Expression, weight: float) -> Choice:
    """The body at the cost of an alternative of that weight, beside one of weight 1."""
    return Choice([body, VOID], [weight, 1.0])


def fixed_value(text: str) -> str | int:
    """An integer where the text is one, plainly written, that a slot can hold."""
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,8}", text) else text


def decimals_of(number: Decimal) -> int:
    """As it is written: 2 for 1.50."""
    return max(-int(number.as_tuple().exponent), 0)


def fixed_tag(name: str, value: Value, collects: bool = False, place: str = "") -> Tag:
    """Fills a slot, whether or not anything is spoken."""
    if isinstance(value, str):
        return Tag(TagKind.FIXED, name, value, 0, collects)
    number = Decimal(value)
    if number.is_finite() and number.adjusted() < 10:
        decimals = max(decimals_of(number.normalize()), isinstance(value, Decimal))
        if decimals <= MAX_DECIMALS and abs(units := int(number.scaleb(decimals))) < 2**31:
            return Tag(TagKind.FIXED, name, units, decimals, collects)
    raise GrammarError(f"{place or name}: a slot cannot hold {number:.20}: it may have 9 digits")
