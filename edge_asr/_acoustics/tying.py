"""State tying: the units that say a word, and each unit's senones (tied states) in context."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from edge_asr._acoustics.demisyllables import demisyllable_units
from edge_asr._base.errors import ModelError
from edge_asr._base.text import fold

SILENCE = "<sil>"
ANY = ""
UNIT_KINDS = ("phones", "words", "demisyllables")

Context = tuple[str, str, str, str]  # left, unit, right, word
# A state; {"chain": [tree, ...]}; or {"side": 0 or 2, "among": [unit, ...], "yes": .., "no": ..}.
Tree = Any


def backoffs(context: Context, position: int, length: int) -> Iterator[Context]:
    """The back-off order of a context. A state prefers the neighbour that it is nearer to."""
    left, unit, right, word = context
    for in_word in (word, ANY):
        yield left, unit, right, in_word
        sides = [(left, unit, ANY, in_word), (ANY, unit, right, in_word)]
        yield from sides if 2 * position < length else reversed(sides)
        yield ANY, unit, ANY, in_word


def _walk(tree: Tree, context: Context) -> Iterator[int]:
    if isinstance(tree, int):
        yield tree
    elif "chain" in tree:
        for link in tree["chain"]:
            yield from _walk(link, context)
    else:
        yield from _walk(tree["yes" if context[tree["side"]] in tree["among"] else "no"], context)


@dataclass(frozen=True, eq=False)
class Tying:
    """Every unit has a decision tree that gives its states. A blended model's `detailed` states, by
    context and position, take the place of the tree's."""

    unit_kind: str  # one of UNIT_KINDS
    trees: dict[str, Tree]
    detailed: dict[tuple[Context, int], int] = field(default_factory=dict)
    uses_context: bool = False
    _chains: dict[Context, tuple[int, ...]] = field(default_factory=dict, init=False, repr=False)

    @property
    def needs_dictionary(self) -> bool:
        return self.unit_kind != "words"

    def units(self, word: str, phones: Sequence[str]) -> tuple[str, ...]:
        if self.unit_kind == "words":
            if fold(word) not in self.trees:
                raise ModelError(f"the model has whole words only, and was not trained on {word!r}")
            return (fold(word),)
        units = tuple(phones)
        if self.unit_kind == "demisyllables":
            units = demisyllable_units(phones, self.trees)
        for unit in units:
            if unit not in self.trees:
                raise ModelError(f"{word!r} needs the sound {unit}, which the model has not heard")
        return units

    def states(self, left: str, unit: str, right: str, word: str) -> tuple[int, ...]:
        context = (left, unit, right, word if self.detailed else ANY)
        if (chain := self._chains.get(context)) is None:
            chain = tuple(_walk(self.trees[unit], context))
            if self.detailed:
                chain = tuple(self._detail(context, i, chain) for i in range(len(chain)))
            self._chains[context] = chain
        return chain

    def _detail(self, context: Context, position: int, chain: tuple[int, ...]) -> int:
        for vaguer in backoffs(context, position, len(chain)):
            if (state := self.detailed.get((vaguer, position))) is not None:
                return state
        return chain[position]

    def units_by_state(self) -> dict[int, str]:
        """The unit that each state belongs to; the kinds of silence are left out."""
        units = {state: unit for unit, tree in self.trees.items() for state in leaves(tree)}
        return units | {state: context[1] for (context, _), state in self.detailed.items()}


def leaves(tree: Tree) -> Iterator[int]:
    if isinstance(tree, int):
        yield tree
    else:
        for branch in tree["chain"] if "chain" in tree else (tree["yes"], tree["no"]):
            yield from leaves(branch)


def chains(unit_kind: str, lengths: Mapping[str, int], first_state: int) -> Tying:
    trees = {}
    for unit, length in lengths.items():
        trees[unit] = {"chain": list(range(first_state, first_state + length))}
        first_state += length
    return Tying(unit_kind, trees)
