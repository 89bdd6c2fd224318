"""The kinds of decoy, from the most needed to the least."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice, permutations
from operator import itemgetter
from typing import NamedTuple

from edge_asr._base.text import fold
from edge_asr._language.decoys.branches import Branch, Brancher
from edge_asr._language.decoys.gaps import Gaps
from edge_asr._language.decoys.numbers import NumberPlaces
from edge_asr._language.decoys.sounds import DISTINCT, Neighbours, Sounds
from edge_asr._language.decoys.waking import likenesses, near_wake_phrases
from edge_asr._language.decoys.word_lists import Member, Phrase, WordLists
from edge_asr._language.wildcard import WILDCARD

# What a path pays for leaving the grammar, in the nats of a grammar's weights.
COSTS = {
    "negations": 3.0,
    "inner negations": 0.5,  # A pause can swallow so short a word, and pays no word penalty.
    "opposites": 0.5,
    "near wake phrases": 1.5,
    "near phrases": 1.5,
    "classes": 5.5,
    "numbers": 2.5,
    "units": 4.0,
    "courtesies": 6.0,
    "misplaced words": 2.0,
    "sound-alikes": 5.0,
    "near values": 8.0,
}
AFTER_WAKING_COST = 8.0  # of a negation: clatter during the wait must not pass for one
SPOTTED_COST = 2.0  # of a negation: its rival there is talk, which pays no word penalty
LEADING = ("negations", "inner negations", "near wake phrases")
_CONTRARY = ("opposites", "numbers", "units")  # too like a command to leave to a wildcard
_LIKELIEST = 6  # Of a list, this many rank above the rest.
_SHORTEST_REVERSED = 3  # letters
_MOST_SHADOWED = 24  # branches of a phrase that commands begin with too
_MOST_KEY_WORDS, _MOST_CROSSED = 60, 16
_MOST_NUMBER_BRANCHES = 250  # More come of a type with many places, which lacks few numbers.
_MOST_INNER_PLACES = 40
_MOST_CHOICES = 30  # Among more values than this, a near word is most likely one of them.
_SOUND_ALIKES, _FARTHEST_ALIKE = 6, 14
_FARTHEST_MISPLACED = 24

_Span = tuple[int, int]  # the gaps before and after some words


class Decoy(NamedTuple):
    kind: str
    branches: list[Branch]


class Kinds:
    def __init__(self, gaps: Gaps, sounds: Sounds, brancher: Brancher, lists: WordLists) -> None:
        self._gaps, self._sounds, self._brancher, self._lists = gaps, sounds, brancher, lists
        self._numbers = NumberPlaces(gaps, sounds, brancher, lists)

    def ranked(self, *, spotted: bool) -> Iterator[Decoy]:
        lists, first, rest = self._lists, slice(_LIKELIEST), slice(_LIKELIEST, None)
        numbers = sorted(self._numbers.outside(), key=len)
        for kind, found in [
            ("negations", self._negations(lists.negations[first])),
            ("inner negations", self._inner_negations(lists.inner_negations[:1])),
            ("opposites", self._opposites(slice(1))),
            ("near wake phrases", near_wake_phrases(self._gaps, self._sounds, lists)),
            ("near phrases", self._near_phrases() if spotted else ()),
            ("classes", self._classes(first, several=True)),
            ("opposites", self._reversed()),
            ("numbers", (own for own in numbers if len(own) <= _MOST_NUMBER_BRANCHES)),
            ("units", self._units(first)),
            ("courtesies", self._courtesies(lists.courtesies[:1])),
            ("opposites", self._opposites(slice(1, None))),
            ("negations", self._negations(lists.negations[rest])),
            ("inner negations", self._inner_negations(lists.inner_negations[1:])),
            ("misplaced words", self._misplaced(alike=True)),
            ("sound-alikes", self._sound_alikes(self._is_command)),
            ("numbers", (own for own in numbers if len(own) > _MOST_NUMBER_BRANCHES)),
            ("units", self._units(rest)),
            ("classes", self._classes(rest, several=True)),
            ("courtesies", self._courtesies(lists.courtesies[1:])),
            ("misplaced words", self._misplaced(alike=False)),
            ("near values", self._sound_alikes(self._is_value)),
            ("classes", self._classes(first, several=False)),
            ("classes", self._classes(rest, several=False)),
        ]:
            for branches in found:
                if kept := [branch for branch in branches if self._is_wanted(kind, branch.gap)]:
                    yield Decoy(kind, kept)

    def _is_wanted(self, kind: str, gap: int) -> bool:
        """What is merely unlisted is for a wildcard, where there is one."""
        is_first = kind in LEADING and gap in self._openings
        return gap not in self._open_ended or kind in _CONTRARY or is_first

    @cached_property
    def _open_ended(self) -> set[int]:
        """The gaps at which a wildcard may begin, and those after one that may end a sentence."""
        gaps = self._gaps
        spans = [(g, m.target) for g in gaps.order for m in gaps.moves(g) if m.word == WILDCARD]
        ends = {target for _, target in spans if gaps.ending(target) is not None}
        return ends.union(*(gaps.company(gap) for gap, _ in spans))

    def _instead(self, spans: Iterable[_Span], phrase: Phrase) -> list[Branch]:
        """The phrase, said in place of whatever lies in each span."""
        if not all(map(self._sounds.of, phrase)):
            return []
        gaps = self._gaps
        starts = [(gap, gaps.before(phrase, target)) for gap, target in spans]
        found = list(islice(self._brancher.branches(starts), _MOST_SHADOWED + len(starts) + 1))
        return found if len(found) <= _MOST_SHADOWED + len(starts) else []

    @cached_property
    def _openings(self) -> list[int]:
        """The gaps at which a command proper begins."""
        gaps, places = self._gaps, [self._gaps.start]
        for gap in places:
            openers = (m for m in gaps.moves(gap) if fold(m.word) in self._lists.openers)
            places += sorted({move.target for move in openers}.difference(places))
        return places

    def _negations(self, phrases: list[Phrase]) -> Iterator[list[Branch]]:
        for phrase in phrases:
            opens = phrase[0] in self._lists.openers or len(phrase) > 2
            yield self._instead([(g, g) for g in self._openings[: 1 if opens else None]], phrase)

    def _inner_negations(self, phrases: list[Phrase]) -> Iterator[list[Branch]]:
        """First before the words that have opposites, such as the "an" of "mach es nicht an"."""
        gaps = self._gaps
        turning = [p for sides in self._lists.opposites for side in sides for p in side]
        for phrase in phrases:
            likeliest = [gap for own in turning for gap, _ in gaps.spans(own)]
            others = (gap for gap in gaps.order if gap not in self._numbers.ends)
            places = [gap for gap in dict.fromkeys([*likeliest, *others]) if gap != gaps.start]
            yield self._instead([(gap, gap) for gap in places[:_MOST_INNER_PLACES]], phrase)

    def _opposites(self, ranks: slice) -> Iterator[list[Branch]]:
        gaps = self._gaps
        for sides in self._lists.opposites:
            for own, other in (sides, sides[::-1]):
                if spans := [span for phrase in own for span in gaps.spans(phrase)]:
                    yield from (self._instead(spans, phrase) for phrase in other[ranks])

    def _reversed(self) -> Iterator[list[Branch]]:
        for word in self._key_words:
            spans = [
                (gap, target)
                for gap, target in self._gaps.spans((word,))
                if gap in self._openings or self._is_value(gap, target)
            ]
            for prefix in self._lists.reversing_prefixes:
                other = word.removeprefix(prefix) if word.startswith(prefix) else prefix + word
                if min(len(word), len(other)) >= _SHORTEST_REVERSED:
                    yield self._instead(spans, (other,))

    def _units(self, ranks: slice) -> Iterator[list[Branch]]:
        """The units of the same measure, and the likeliest of the first two measures."""
        counted, units = self._numbers.ends, self._lists.units
        general = [member for family in units[:2] for member in family[:3]]
        for family in units if counted else ():
            if spans := [span for span in self._spans_of(family) if span[0] in counted]:
                others = family + [member for member in general if member not in family]
                for forms in others[ranks]:
                    free = [s for s in spans if not self._brancher.after(s[0], forms[0][0])]
                    yield self._instead(free, forms[0])

    def _classes(self, ranks: slice, several: bool) -> Iterator[list[Branch]]:
        """Where a gap has only one member, the word may well be meant in another sense."""
        found = []
        for members in self._lists.classes:
            own = [self._spans_of([forms]) for forms in members]
            counts = Counter(gap for spans in own for gap in {gap for gap, _ in spans})
            spans = [s for s in self._spans_of(members) if (counts[s[0]] > 1) == several]
            for rank, (forms, listed) in enumerate(list(zip(members, own, strict=True))[ranks]):
                if unlisted := [span for span in spans if span not in listed]:
                    found.append((rank, unlisted, forms[0]))
        for _, spans, phrase in sorted(found, key=itemgetter(0)):
            yield self._instead(spans, phrase)

    def _spans_of(self, members: list[Member]) -> list[_Span]:
        found = (span for forms in members for form in forms for span in self._gaps.spans(form))
        return list(dict.fromkeys(found))

    def _courtesies(self, phrases: list[Phrase]) -> Iterator[list[Branch]]:
        """After a command, and in place of a last word."""
        gaps = self._gaps
        ends = {gap for gap in gaps.order if gaps.ending(gap) is not None}
        places = [
            (gap, gaps.end)
            for gap in gaps.order[1:]
            if gap in ends or sum(m.target in ends and not m.skipped for m in gaps.moves(gap)) > 1
        ]
        yield from (self._instead(places, phrase) for phrase in phrases)

    @cached_property
    def _key_words(self) -> list[str]:
        """The earliest words that carry meaning, short of any long list."""
        gaps, lists = self._gaps, self._lists
        places, words = [gaps.start], []
        for gap in islice(places, _MOST_KEY_WORDS * 4):
            moves = [move for move in gaps.moves(gap) if not move.skipped]
            if len(moves) <= _MOST_CHOICES or gap == gaps.start:
                words += [fold(move.word) for move in moves if move.word != WILDCARD]
                places += sorted({move.target for move in moves}.difference(places))
        unfit = lists.minor_words | lists.function_words | lists.openers | self._numbers.words
        return list(islice((w for w in dict.fromkeys(words) if w not in unfit), _MOST_KEY_WORDS))

    @cached_property
    def _crossings(self) -> list[tuple[int, str, list[_Span]]]:
        """The first word of one command, or its last, in another; those most alike first."""
        gaps, sounds = self._gaps, self._sounds
        spans = {gaps.spellings[word][0]: [*gaps.spans((word,))] for word in self._key_words}
        firsts = {w: [s for s in own if s[0] in self._openings] for w, own in spans.items()}
        lasts = {w: [s for s in own if gaps.ending(s[1]) is not None] for w, own in spans.items()}
        found = []
        for places in firsts, lasts:
            words = [word for word in places if places[word]][:_MOST_CROSSED]
            found += [
                (sounds.distance(word, other), other, places[word])
                for word, other in permutations(words, 2)
            ]
        return sorted(found)

    def _misplaced(self, alike: bool) -> Iterator[list[Branch]]:
        for distance, word, spans in self._crossings:
            if (distance <= _FARTHEST_MISPLACED) == alike:
                yield self._distinct(spans, word)

    def _sound_alikes(self, fits: Callable[[int, int], bool]) -> Iterator[list[Branch]]:
        gaps, sounds = self._gaps, self._sounds
        neighbours = Neighbours(
            sounds, (w for w in self._lists.common_words if w not in self._lists.minor_words)
        )
        found = []
        for word in self._key_words:
            if spans := [span for span in gaps.spans((word,)) if fits(*span)]:
                own = gaps.spellings[word][0]
                near = [other for _, other in neighbours.near(own, _FARTHEST_ALIKE)]
                if any(gaps.ending(target) is not None for _, target in spans):
                    near = [other for other in near if not sounds.start_alike(own, other)]
                found += [(rank, spans, other) for rank, other in enumerate(near[:_SOUND_ALIKES])]
        for _, spans, other in sorted(found, key=itemgetter(0)):
            yield self._distinct(spans, other)

    def _near_phrases(self) -> Iterator[list[Branch]]:
        """A spotted phrase gets what a wake phrase does."""
        gaps, lists = self._gaps, self._lists
        neighbours = Neighbours(self._sounds, [*lists.names, *lists.common_words])
        for word in self._key_words:
            for other in likenesses(gaps.spellings[word][0], neighbours, self._sounds):
                yield self._distinct(gaps.spans((word,)), other)

    def _is_command(self, gap: int, target: int) -> bool:
        return gap == self._gaps.start and self._gaps.ending(target) is not None

    def _is_value(self, gap: int, target: int) -> bool:
        others = {self._sounds.key[m.word] for m in self._gaps.moves(gap) if m.target == target}
        return gap != self._gaps.start and len(others) > 1

    def _distinct(self, spans: Iterable[_Span], word: str) -> list[Branch]:
        """Leaves out what may be a word of the command in another accent."""
        return [
            branch
            for branch in self._instead(spans, (word,))
            if len(moves := self._gaps.moves(branch.gap)) <= _MOST_KEY_WORDS
            and all(self._sounds.distance(branch.word, move.word) >= DISTINCT for move in moves)
        ]
