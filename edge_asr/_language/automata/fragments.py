"""Joining pieces of words, as in the template `light[s]`, into whole words."""

import re
from collections.abc import Hashable, Mapping

from edge_asr._language.automata.automaton import Automaton, Budget
from edge_asr._language.automata.slots import SlotEnd
from edge_asr._language.syntax import Fragment
from edge_asr._language.words import spoken_words

# Thai, kana and Chinese have no spaces, so there each piece is a word.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]")

_Position = tuple[int, str, tuple[SlotEnd, ...]]


def join_fragments(source: Automaton, budget: Budget, signs: Mapping[str, str]) -> Automaton:
    """Every path of `source` ends in a space. A slot that ends within a word takes all of it."""
    result = Automaton()
    positions: list[_Position] = [(0, "", ())]
    numbers = {positions[0]: 0}
    for position in positions:
        state, text, ends = position
        budget.spend(len(source.edges[state]) * (1 + len(text) // 100) + 1)
        if state in source.finals:
            result.finals[numbers[position]] = source.finals[state]
        for label, target, cost in source.edges[state]:
            written: list[Hashable] = []
            if label is None:
                after: _Position = (target, text, ends)
            elif isinstance(label, Fragment) and _UNSPACED.search(label.text):
                after = (target, "", ())
                written += [*_words(text, signs), *ends, *_words(label.text, signs)]
            elif isinstance(label, Fragment) and label.text != " ":
                after = (target, text + label.text, ends)
            elif isinstance(label, SlotEnd) and text:
                after = (target, text, (*ends, label))
            else:
                after = (target, "", ())
                written += _words(text, signs)
                written += ends if isinstance(label, Fragment) else [*ends, label]
            if after not in numbers:
                numbers[after] = result.add_state()
                positions.append(after)
            here = numbers[position]
            for item in written[:-1]:
                result.add(here, item, here := result.add_state())
            result.add(here, written[-1] if written else None, numbers[after], cost)
    return result


def _words(text: str, signs: Mapping[str, str]) -> list[str]:
    return [signs.get(word, word) for _, word in spoken_words(text.strip("-"))]
