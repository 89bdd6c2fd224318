"""Turning slot brackets into tags, so that a slot with no words spoken is left unset."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum

from edge_asr._language.automata.automaton import Automaton, Budget
from edge_asr._language.tags import Tag, TagKind

OPEN = Tag(TagKind.OPEN)


class SlotStart(Enum):
    WORDS = "words"
    FIXED = "fixed"


@dataclass(frozen=True)
class SlotEnd:
    tag: Tag


def tag_slots(source: Automaton, budget: Budget) -> Automaton:
    """Each start is held back until a word follows; an end that comes sooner cancels it."""
    result = Automaton()
    waiting: list[tuple[int, int, tuple[SlotStart, ...]]] = [(0, 0, ())]
    numbers: dict[tuple[int, tuple[SlotStart, ...]], int] = {(0, ()): 0}
    while waiting:
        here, state, held = waiting.pop()
        budget.spend(len(source.edges[state]) * (1 + len(held)))
        if state in source.finals:
            result.finals[here] = source.finals[state]
        opened = here
        for _ in range(held.count(SlotStart.WORDS)):
            result.add(opened, OPEN, opened := result.add_state())
        for label, target, cost in source.edges[state]:
            origin, still_held = here, held
            written: Hashable = label
            if isinstance(label, str):
                origin, still_held = opened, ()
            elif isinstance(label, SlotStart):
                written, still_held = None, (*held, label)
            elif isinstance(label, SlotEnd):
                written, still_held = None if held else label.tag, held[:-1]
            if (target, still_held) not in numbers:
                numbers[target, still_held] = result.add_state()
                waiting.append((numbers[target, still_held], target, still_held))
            result.add(origin, written, numbers[target, still_held], cost)
    return result
