"""The English ways of saying a range of numbers, with the tags that add up its value."""

from bisect import bisect_left
from collections import defaultdict

from edge_asr._base.errors import GrammarError
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.lexicon.numbers import BELOW_TWENTY, SCALES, TENS
from edge_asr._language.syntax import NULL, Choice, Expression, Rule, Series, Word, optional
from edge_asr._language.tags import Tag, TagKind

MAX_NUMBER = 999_999_999

_NAMES = dict(enumerate(BELOW_TWENTY)) | {10 * count: name for count, name in TENS.items()}
_SCALES = {scale: name for scale, name in SCALES.items() if scale <= MAX_NUMBER}

_Values = range | tuple[int, ...]  # ascending


def number_range(first: int, last: int, place: str, step: int = 1) -> range:
    if max(abs(first), abs(last)) > MAX_NUMBER:
        raise GrammarError(f"{place}: numbers may go up to {MAX_NUMBER:,}")
    if first > last or step < 1:
        raise GrammarError(f"{place}: the range {first}..{last} must go upward")
    return range(first, last + 1, step)


class NumberSpeller:
    """Numbers that end alike share one rule, so a range's size follows its digits."""

    def __init__(self, budget: Budget, *, tagged: bool) -> None:
        self._budget = budget
        self._tagged = tagged
        self._rules: dict[tuple[_Values, bool], Rule] = {}

    def spell(self, values: range) -> Expression:
        options = [self._unsigned(_between(values, 0, MAX_NUMBER + 1))]
        if below := _between(values, -MAX_NUMBER, 0):
            sign = Choice([Word("minus"), Word("negative")])
            sizes = range(-below[-1], -below[0] + 1, values.step)
            options.append(Series([sign, self._tag(TagKind.NEGATE), self._unsigned(sizes)]))
        return Choice(options)

    def _unsigned(self, values: _Values) -> Expression:
        options = [self._plain(values, leading=True)]
        for thousands in range(1000, 10_000, 1000):  # "fifteen hundred"
            options += self._scaled(_between(values, thousands + 100, thousands + 1000), 100, False)
        return Choice(options)

    def _plain(self, values: _Values, *, leading: bool) -> Expression:
        """Only a leading number may begin with "a"."""
        if (values, leading) not in self._rules:
            options = [self._below_hundred(value) for value in _between(values, 0, 100)]
            ceiling = MAX_NUMBER + 1
            for scale in _SCALES:
                options += self._scaled(_between(values, scale, ceiling), scale, leading)
                ceiling = scale
            self._rules[values, leading] = Rule("number", Choice(options))
        return self._rules[values, leading]

    def _scaled(self, values: _Values, scale: int, leading: bool) -> list[Expression]:
        if not values:
            return []
        counts_by_rest: defaultdict[_Values, list[int]] = defaultdict(list)
        for count in range(values[0] // scale, values[-1] // scale + 1):
            self._budget.spend(4)
            if rest := _between(values, count * scale, (count + 1) * scale):
                counts_by_rest[_less(rest, count * scale)].append(count)
        options: list[Expression] = []
        for rest, counts in counts_by_rest.items():
            heads = [self._plain(tuple(counts), leading=leading)]
            if leading and counts[0] == 1:
                heads.append(Series([Word("a"), self._tag(TagKind.ADD, 1)]))
            tails: list[Expression] = [NULL] if rest[0] == 0 else []
            if small := _between(rest, 1, 100):
                tails.append(Series([optional(Word("and")), self._plain(small, leading=False)]))
            if large := _between(rest, 100, scale):
                tails.append(self._plain(large, leading=False))
            name = Series([Word(_SCALES[scale]), self._tag(TagKind.SCALE, scale)])
            options.append(Series([Choice(heads), name, Choice(tails)]))
        return options

    def _below_hundred(self, value: int) -> Expression:
        parts = [value] if value in _NAMES else [value - value % 10, value % 10]
        return Series([Series([Word(_NAMES[n]), self._tag(TagKind.ADD, n)]) for n in parts])

    def _tag(self, kind: TagKind, value: int = 0) -> Expression:
        return Tag(kind, value=value) if self._tagged else NULL


def _between(values: _Values, low: int, high: int) -> _Values:
    return values[bisect_left(values, low) : bisect_left(values, high)]


def _less(values: _Values, amount: int) -> _Values:
    if isinstance(values, range):
        return range(values.start - amount, values.stop - amount, values.step)
    return tuple(value - amount for value in values)
