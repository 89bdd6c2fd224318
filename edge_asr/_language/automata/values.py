"""Slots whose value is not simply their words: numbers, built-in types and substitutions."""

from dataclasses import replace
from decimal import Decimal

from edge_asr._base.errors import warn
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.automata.numbers import form_of
from edge_asr._language.automata.slots import OPEN
from edge_asr._language.automata.substitutions import Substitutions, TooMany
from edge_asr._language.syntax import (
    Choice,
    Computed,
    Expression,
    Numbers,
    Rule,
    Series,
    Slot,
    Substitution,
    fixed_tag,
)
from edge_asr._language.tags import Tag, TagKind

_MOST_WRAPPINGS = 4  # A rule that has a tag around itself would be copied for ever.


class SlotValues:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._substitutions = Substitutions(budget)
        self._tagged_rules: dict[tuple[object, ...], Rule] = {}
        self._wrappings: dict[Rule, int] = {}
        self._warned: set[str] = set()

    def move_inward(self, slot: Slot) -> Expression | None:
        """The same with the slot one level deeper, so that each alternative gives its own type.

        None if the slot has a fixed value, or takes the words as they are.
        """
        if slot.value is not None:
            return None
        is_rewritten = bool(slot.converters) or self._substitutions.occur_in(slot.body)
        has_number = self._offers_number(slot)
        if not is_rewritten and not has_number:
            return None
        match slot.body:
            case Choice(options, weights):
                return Choice([replace(slot, body=option) for option in options], weights)
            case Rule() as rule if self._wrappings.get(rule, 0) < _MOST_WRAPPINGS:
                return self._tagged_rule(rule, slot)
            case Numbers() as span:
                if "float" in slot.converters and not form_of(span) and _fits_tenths(span):
                    span = replace(span, multiplier=span.multiplier * Decimal("1.0"))
                return _filling(slot, replace(span, counted=True), form_of(span))
            case Computed(body, form):
                return _filling(slot, body, form)
            case Substitution(body, None, converters):
                return replace(slot, body=body, converters=converters + slot.converters)
            case Slot(value=int() | Decimal() as number) if has_number:
                return replace(slot, value=number)
            case Slot() as inner if has_number and (moved := self.move_inward(inner)):
                return replace(slot, body=moved)
        return self._listed(slot) if is_rewritten else None

    def _offers_number(self, slot: Slot) -> bool:
        """Whether one of the alternatives is a range, a built-in type, or a rule's slot of one."""
        waiting, seen = [(slot.body, slot.around_rule)], set()
        for item, in_rule in waiting:
            self._budget.spend(1)
            if isinstance(item, Numbers | Computed):
                return True
            if isinstance(item, Choice):
                waiting += [(option, in_rule) for option in item.options]
            elif isinstance(item, Rule) and item not in seen:
                seen.add(item)
                if self._wrappings.get(item, 0) < _MOST_WRAPPINGS:
                    waiting.append((item.body, True))
            elif isinstance(item, Slot) and in_rule:
                if isinstance(item.value, int | Decimal):
                    return True
                if item.value is None:
                    waiting.append((item.body, item.around_rule))
        return False

    def _tagged_rule(self, rule: Rule, slot: Slot) -> Rule:
        key = rule, slot.name, slot.collects, slot.converters
        if key not in self._tagged_rules:
            tagged = Rule(rule.name, replace(slot, body=rule.body, around_rule=True), rule.place)
            self._tagged_rules[key] = tagged
            self._wrappings[tagged] = self._wrappings.get(rule, 0) + 1
        return self._tagged_rules[key]

    def _listed(self, slot: Slot) -> Expression | None:
        """An alternative for each value, with a tag that holds it."""
        try:
            ways = self._substitutions.values(slot.body, slot.converters, slot.place)
        except (TooMany, RecursionError):
            if slot.place not in self._warned:
                self._warned.add(slot.place)
                warn(
                    f"{slot.place}: {{{slot.name}}} has too many values to substitute in, and gets "
                    "the words as spoken; put a tag on each part"
                )
            return None
        return Choice(
            [
                said
                if value == ""
                else Series([said, fixed_tag(slot.name, value, slot.collects, slot.place)])
                for value, said in ways
            ]
        )


def _fits_tenths(span: Numbers) -> bool:
    largest = max(-span.values.start, span.values.stop) * abs(span.multiplier)
    return 10 * largest < 2**31


def _filling(slot: Slot, body: Expression, form: int) -> Computed:
    closing = Tag(TagKind.NUMBER, slot.name, 0, form, slot.collects)
    return Computed(Series([OPEN, body, closing]), form)
