"""Listing the values that substitutions give a slot, so that the device only looks them up."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from edge_asr._base.errors import GrammarError
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.syntax import (
    NULL,
    Choice,
    Expression,
    Numbers,
    Rule,
    Series,
    Slot,
    Substitution,
    Value,
    Word,
    parts,
    weighted,
)
from edge_asr._language.tags import Tag
from edge_asr._language.wildcard import WILDCARD

MAX_VALUES = 10_000  # of a sequence within one slot

CONVERTERS: dict[str, Callable[[Value], Value]] = {
    "int": lambda value: int(value),
    "float": lambda value: Decimal(repr(float(value))),
    "bool": lambda value: int(str(value).lower() not in ("0", "false")),
    "lower": lambda value: str(value).lower(),
    "upper": lambda value: str(value).upper(),
}

_Way = tuple[tuple[Value, ...], Expression]  # what is written, and what is said for it


class TooMany(Exception):
    pass


class Substitutions:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._without: dict[int, Expression] = {}  # by id, which holding them keeps unique

    def occur_in(self, expression: Expression) -> bool:
        waiting = [expression]
        seen: dict[int, Expression] = {}
        while waiting:
            item = waiting.pop()
            if isinstance(item, Substitution):
                self._budget.spend(len(seen))
                return True
            if id(item) not in seen and id(item) not in self._without:
                seen[id(item)] = item
                waiting += parts(item)
        self._without |= seen
        return False

    def values(
        self, body: Expression, converters: tuple[str, ...], place: str
    ) -> list[tuple[Value, Expression]]:
        """Each value with what is said for it. An empty text stands for no value."""
        ways = self._ways(Substitution(body, None, converters), place)
        return [(_joined(written), said) for written, said in ways]

    def _ways(self, item: Expression, place: str) -> list[_Way]:
        self._budget.spend(1)
        match item:
            case Word(text) if text != WILDCARD:
                return [((text,), item)]
            case Tag():
                return [((), item)]
            case Rule():
                return self._ways(item.body, place)
            case Slot():
                return [(w, replace(item, body=said)) for w, said in self._ways(item.body, place)]
            case Substitution(body, written, converters):
                ways = self._ways(body, place) if written is None else [((written,), body)]
                values = [(_converted(_joined(w), converters, place), said) for w, said in ways]
                return [((v,) if v != "" else (), Substitution(said, v)) for v, said in values]
            case Choice(options, weights):
                top = max(weights or [1])
                return [
                    (written, weighted(said, weights[index] / top) if weights else said)
                    for index, option in enumerate(options)
                    for written, said in self._ways(option, place)
                ]
            case Series(items):
                return self._in_turn([self._ways(each, place) for each in items])
            case Numbers(values, decimals, multiplier) if len(values) <= MAX_VALUES:
                unit = Decimal(1).scaleb(-decimals) * multiplier
                return [
                    ((_plain(n * unit),), replace(item, values=range(n, n + 1))) for n in values
                ]
        raise TooMany

    def _in_turn(self, steps: list[list[_Way]]) -> list[_Way]:
        ways: list[_Way] = [((), NULL)]
        for step in steps:
            if len(ways) * len(step) > MAX_VALUES:
                raise TooMany
            self._budget.spend(len(step) * sum(1 + len(written) // 50 for written, _ in ways))
            ways = [(a + b, Series([one, other])) for a, one in ways for b, other in step]
        return ways


def _plain(number: Decimal) -> Value:
    return number if "." in str(number) else int(number)


def _joined(written: tuple[Value, ...]) -> Value:
    return written[0] if len(written) == 1 else " ".join(map(str, written))


def _converted(value: Value, converters: tuple[str, ...], place: str) -> Value:
    for name in converters if value != "" else ():
        try:
            value = CONVERTERS[name](value)
        except (ValueError, ArithmeticError):
            raise GrammarError(f"{place}: !{name} cannot convert {str(value)[:40]!r}") from None
    return value
