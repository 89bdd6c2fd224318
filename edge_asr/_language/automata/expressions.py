"""One expression as an automaton, in which the rules that it uses are still labels."""

import math

from edge_asr._language.automata.automaton import COSTS_PER_NAT, Automaton, Budget
from edge_asr._language.automata.numbers import NumberSpeller
from edge_asr._language.automata.slots import OPEN, SlotEnd, SlotStart
from edge_asr._language.syntax import Choice, Expression, Numbers, Repeat, Rule, Series, Slot, Word
from edge_asr._language.tags import Tag, TagKind


class Translator:
    def __init__(self, budget: Budget) -> None:
        self.places: dict[str, str] = {}
        self._budget = budget
        self._numbers = NumberSpeller(budget, tagged=False)
        self._counted_numbers = NumberSpeller(budget, tagged=True)
        self._number_slots: dict[tuple[Rule, str], Rule] = {}

    def translate(self, expression: Expression) -> Automaton:
        result = Automaton([[], []], {1: 0})
        waiting: list[tuple[int, Expression, int]] = [(0, expression, 1)]
        while waiting:
            self._budget.spend(1)
            start, item, end = waiting.pop()
            match item:
                case Word(text, place):
                    result.add(start, text, end)
                    if place:
                        self.places.setdefault(text, place)
                case Series([]):
                    result.add(start, None, end)
                case Series(items):
                    joints = [start, *(result.add_state() for _ in items[1:]), end]
                    waiting += reversed(list(zip(joints, items, joints[1:], strict=False)))
                case Choice(options, None):
                    waiting += [(start, option, end) for option in reversed(options)]
                case Choice(options, list(weights)):
                    top = max(weights)
                    for option, weight in reversed(list(zip(options, weights, strict=True))):
                        if weight > 0:
                            cost = round(COSTS_PER_NAT * (math.log(top) - math.log(weight)))
                            result.add(start, None, entry := result.add_state(), cost)
                            waiting.append((entry, option, end))
                case Repeat(body):
                    # States of its own, or the loop would take in the sibling alternatives.
                    first, last = result.add_state(), result.add_state()
                    for source, target in (start, first), (last, first), (last, end):
                        result.add(source, None, target)
                    waiting.append((first, body, last))
                case Numbers(values):
                    waiting.append((start, self._numbers.spell(values), end))
                case Slot(body, name, None) if self._offers_number(body):
                    waiting.append((start, self._number_slot(body, name), end))
                case Slot(body, name, value):
                    if value is None:
                        opening, tag = SlotStart.WORDS, Tag(TagKind.WORDS, name)
                    else:
                        opening, tag = SlotStart.FIXED, Tag(TagKind.FIXED, name, value)
                    first, last = result.add_state(), result.add_state()
                    result.add(start, opening, first)
                    result.add(last, SlotEnd(tag), end)
                    waiting.append((first, body, last))
                case _:
                    result.add(start, item, end)
        return result

    def _offers_number(self, expression: Expression) -> bool:
        """Whether one of the alternatives is a range and nothing more."""
        waiting, seen = [expression], set()
        for item in waiting:
            self._budget.spend(1)
            if isinstance(item, Numbers):
                return True
            if isinstance(item, Choice):
                waiting += item.options
            elif isinstance(item, Rule) and item not in seen:
                seen.add(item)
                waiting.append(item.body)
        return False

    def _number_slot(self, body: Expression, name: str) -> Expression:
        """Moves the slot inward, so that ranges give numbers and other alternatives words."""
        if isinstance(body, Choice):
            return Choice([Slot(option, name) for option in body.options], body.weights)
        if isinstance(body, Rule):
            inner = Rule(body.name, Slot(body.body, name), body.place)
            return self._number_slots.setdefault((body, name), inner)
        assert isinstance(body, Numbers)
        return Series([OPEN, self._counted_numbers.spell(body.values), Tag(TagKind.NUMBER, name)])
