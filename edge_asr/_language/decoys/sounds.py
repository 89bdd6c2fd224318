"""Which words sound the same, and which sound near."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import permutations

from edge_asr._base.text import fold
from edge_asr._language.decoys.word_lists import WordLists

Units = tuple[str, ...]
Pronouncer = Callable[[str], list[Units]]  # gives none for a word that cannot be said

# What an edit adds to the distance between two pronunciations.
_VARIANT, _FAMILY, _OTHER = 3, 7, 10
DISTINCT = _FAMILY  # Words nearer than this may be one word in two accents.
_SHORTEST_STEM = 3


class Sounds:
    """The grammar's words have keys, which homophones and inflections share."""

    def __init__(
        self, real: Mapping[str, list[Units]], pronounce: Pronouncer, lists: WordLists
    ) -> None:
        self._real, self._inflections = real, lists.inflections
        self._vowels = frozenset(lists.vowels)
        self._pronounce = cache(pronounce)
        self._swaps = {
            pair: cost
            for groups, cost in [
                ([lists.vowels, *lists.families], _FAMILY),
                (lists.variants, _VARIANT),
            ]
            for group in groups
            for pair in permutations(group, 2)
        }
        self._leaders: dict[Units, Units] = {}
        for word in real:
            first, *others = (self._leader(units) for units in self._with_stems(word))
            self._leaders |= dict.fromkeys([first, *others], first)
        self.key = {word: self._leader(ways[0]) for word, ways in real.items()}
        self._keys: dict[str, list[Units]] = {word: [key] for word, key in self.key.items()}

    def of(self, word: str) -> list[Units]:
        return self._real.get(word) or self._pronounce(word)

    def keys(self, word: str) -> list[Units]:
        """Those of the grammar's words that any word could be."""
        if word not in self._keys:
            known = (units for units in self._with_stems(word) if units in self._leaders)
            self._keys[word] = list(dict.fromkeys(map(self._leader, known)))
        return self._keys[word]

    def distance(self, one: str, other: str) -> int:
        return min(self._edits(a, b) for a in self.of(one) for b in self.of(other))

    def start_alike(self, one: str, other: str) -> bool:
        """Whether they agree up to their last vowel. A gate, a cut or noise takes what follows."""
        return not set(map(self._to_last_vowel, self.of(one))).isdisjoint(
            map(self._to_last_vowel, self.of(other))
        )

    def _to_last_vowel(self, units: Units) -> Units:
        ends = (at for at, unit in enumerate(units, 1) if unit in self._vowels)
        return units[: max(ends, default=len(units))]

    def _with_stems(self, word: str) -> list[Units]:
        plain = fold(word)
        stems = [plain.removesuffix(end) for end in self._inflections if plain.endswith(end)]
        long = (stem for stem in stems if len(stem) >= _SHORTEST_STEM)
        return [*self.of(word), *(units for stem in long for units in self.of(stem))]

    def _leader(self, units: Units) -> Units:
        while (leader := self._leaders.get(units, units)) != units:
            units = leader
        return units

    def _edits(self, one: Units, other: Units) -> int:
        longer, shorter = (one, other) if len(one) > len(other) else (other, one)
        dropped = longer[len(shorter) :]
        if (
            len(dropped) <= 1
            and self._vowels.isdisjoint(dropped)
            and all(
                a == b or self._swaps.get((a, b)) == _VARIANT
                for a, b in zip(one, other, strict=False)
            )
        ):
            return 0 if one == other else _VARIANT  # An accent may drop a last consonant too.
        row = list(range(0, _OTHER * len(other) + 1, _OTHER))
        for a in one:
            diagonal, row[0] = row[0], row[0] + _OTHER
            for at, b in enumerate(other, 1):
                swap = 0 if a == b else self._swaps.get((a, b), _OTHER)
                diagonal, row[at] = (
                    row[at],
                    min(diagonal + swap, row[at] + _OTHER, row[at - 1] + _OTHER),
                )
        return row[-1]


class Neighbours:
    """Finds the nearest of some words."""

    def __init__(self, sounds: Sounds, words: Iterable[str]) -> None:
        self._sounds = sounds
        self._bits: dict[str, int] = {}
        self._words = [(word, *self._outline(word)) for word in words if sounds.of(word)]

    def near(self, word: str, farthest: int) -> list[tuple[int, str]]:
        """Distances and words, nearest first, and then in the order that they were given."""
        length, bits = self._outline(word)
        edits = farthest // _FAMILY
        found = [
            (self._sounds.distance(word, other), other)
            for other, own_length, own_bits in self._words
            if own_bits & bits
            and (own_bits ^ bits).bit_count() <= 2 * edits
            and abs(own_length - length) <= farthest // _OTHER
        ]
        return sorted((f for f in found if DISTINCT <= f[0] <= farthest), key=lambda f: f[0])

    def _outline(self, word: str) -> tuple[int, int]:
        """Its length, and a bit for each of its units."""
        units = self._sounds.of(word)[0]
        return len(units), sum({1 << self._bits.setdefault(u, len(self._bits)) for u in units})
