"""Symbols that have no sound, such as the emoji in a device's name."""

from collections.abc import Callable, Hashable, Mapping

from edge_asr._base.errors import warn
from edge_asr._language.automata.automaton import Automaton, Budget
from edge_asr._language.automata.slots import SlotEnd, SlotStart
from edge_asr._language.languages import ENGLISH, Language


class Symbols:
    """`can_say` tells whether a word has a pronunciation. `texts` are the sources, by file."""

    def __init__(
        self, can_say: Callable[[str], bool], texts: Mapping[str, str], language: Language = ENGLISH
    ) -> None:
        self.can_say, self.language = can_say, language
        self._texts = texts

    def is_silent(self, word: str) -> bool:
        return not any(map(str.isalnum, word)) and not self.can_say(word)

    def find(self, word: str) -> str | None:
        """The place of an unusual word, for readers that do not keep places."""
        for file, text in self._texts.items() if not (word.isascii() and word.isalnum()) else ():
            if (offset := text.find(word)) >= 0:
                line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
                return f"{file}:{line}:{column}"
        return None

    def silence(self, source: Automaton, places: Mapping[str, str], budget: Budget) -> Automaton:
        labels = dict.fromkeys(label for edges in source.edges for label, _, _ in edges)
        silent = [word for word in labels if isinstance(word, str) and self.is_silent(word)]
        for word in silent:
            place = places.get(word) or self.find(word) or budget.place
            warn(f"{place}: {word[:40]!r} is silent; to have it said, give its phones with --dict")
        return _without(source, set(silent), budget) if silent else source


def _without(source: Automaton, silent: set[str], budget: Budget) -> Automaton:
    """A path on which a slot has nothing but symbols ends there, or "turn on" alone would act."""
    result = Automaton()
    # For each open slot that has no spoken word yet, whether it has a symbol.
    positions: list[tuple[int, tuple[bool, ...]]] = [(0, ())]
    numbers = {positions[0]: 0}
    for here, (state, wordless) in enumerate(positions):
        budget.spend(len(source.edges[state]) * (1 + len(wordless)))
        if state in source.finals:
            result.finals[here] = source.finals[state]
        for label, target, cost in source.edges[state]:
            written: Hashable = label
            after = wordless
            if isinstance(label, str):
                written, after = (None, (True,) * len(after)) if label in silent else (label, ())
            elif isinstance(label, SlotStart):
                after = (*after, False)
            elif isinstance(label, SlotEnd):
                if after and after[-1]:
                    continue
                after = after[:-1]
            if (target, after) not in numbers:
                numbers[target, after] = result.add_state()
                positions.append((target, after))
            result.add(here, written, numbers[target, after], cost)
    return result
