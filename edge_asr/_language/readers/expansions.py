"""The brackets, alternatives, tags and substitutions that JSGF and Rhasspy's templates share.

Brackets are kept on a list, so any depth of nesting is safe.
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field

from edge_asr._base.errors import warn
from edge_asr._language.automata.substitutions import CONVERTERS
from edge_asr._language.readers.jsgf_tokens import Token
from edge_asr._language.syntax import (
    Choice,
    Expression,
    Repeat,
    Series,
    Substitution,
    fixed_value,
    optional,
)

_CLOSING = {"=": ";", "line": "line end", "(": ")", "[": "]"}
_CONVERTERS = re.compile(r"(?:![A-Za-z_][\w/,.-]*+)++$")


@dataclass
class _Group:
    """The alternatives read so far within a bracket, or within a whole rule."""

    opening: Token
    options: list[Expression] = field(default_factory=list)
    weights: list[Token] = field(default_factory=list)
    items: list[Expression] = field(default_factory=list)

    def end_option(self, token: Token) -> None:
        if not self.items:
            raise token.unexpected("a word or a <rule>")
        self.options.append(self.items[0] if len(self.items) == 1 else Series(self.items))
        self.items = []

    def expression(self) -> Expression:
        if not self.weights:
            return self.options[0] if len(self.options) == 1 else Choice(self.options)
        values = [_weight(token) for token in self.weights]
        if len(values) != len(self.options):
            raise self.weights[0].error("each of these alternatives has one weight, or none has")
        if not any(values):
            raise self.weights[0].error("at least one weight must be above zero")
        return Choice(self.options, values)


class ExpansionParser(ABC):
    @abstractmethod
    def atom(self, token: Token) -> Expression: ...

    @abstractmethod
    def tagged(self, body: Expression, token: Token) -> Expression: ...

    def expansion(self, opening: Token, tokens: Iterator[Token]) -> Expression:
        groups = [_Group(opening)]
        while True:
            token, group = next(tokens), groups[-1]
            closing = _CLOSING[group.opening.kind]
            if token.kind in ("word", "quoted", "range", "rule"):
                group.items.append(self.atom(token))
            elif token.kind in ("(", "["):
                groups.append(_Group(token))
            elif token.kind == "|":
                group.end_option(token)
            elif token.kind == closing:
                group.end_option(token)
                body = groups.pop().expression()
                if not groups:
                    return body
                groups[-1].items.append(optional(body) if closing == "]" else body)
            elif token.kind == "weight":
                if group.items or len(group.weights) > len(group.options):
                    raise token.error("a weight stands once, at the start of an alternative")
                group.weights.append(token)
            elif not group.items:
                raise token.unexpected("a word or a <rule>")
            elif token.kind in ("*", "+"):
                repeated = Repeat(group.items[-1])
                group.items[-1] = optional(repeated) if token.kind == "*" else repeated
            elif token.kind == "tag":
                group.items[-1] = self.tagged(group.items[-1], token)
            elif token.kind == "suffix":
                group.items[-1] = substituted(group.items[-1], token.text, token.place)
            elif closing == "line end":
                raise token.error(f"this {token.text!r} closes nothing")
            else:
                _, line, column = group.opening.place.rsplit(":", 2)
                what = "end the rule" if closing == ";" else f"close the '{group.opening.text}'"
                raise token.unexpected(f"'{closing}' to {what} at {line}:{column}")


def split_converters(text: str, place: str) -> tuple[str, tuple[str, ...]]:
    """The text before any `!int` or the like, and the names of those that are known."""
    match = _CONVERTERS.search(text, max(len(text) - 200, 0))
    names = match[0].split("!")[1:] if match else []
    for name in names:
        if name not in CONVERTERS:
            warn(f"{place}: !{name} is ignored; the converters are !{', !'.join(CONVERTERS)}")
    return text[: match.start()] if match else text, tuple(n for n in names if n in CONVERTERS)


def substituted(body: Expression, suffix: str, place: str) -> Substitution:
    """`suffix` is `:written`, `:(some words)` or `:`, or converters, or both."""
    text, converters = split_converters(suffix, place)
    written = " ".join(text[1:].strip("()").split())
    return Substitution(body, fixed_value(written) if text else None, converters)


def split_list_mark(name: str) -> tuple[str, bool]:
    """A slot's name, and whether `[]` marks it as one that collects."""
    return name.removesuffix("[]").strip(), name.endswith("[]")


def _weight(token: Token) -> float:
    try:
        value = float(re.sub(r"(?<=[\d.])[fFdD]$", "", token.text[1:-1].strip()))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise token.unexpected("a weight of zero or more")
    return value
