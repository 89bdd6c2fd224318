"""The English ways of saying a range of numbers, with the tags that add up its value."""

from bisect import bisect_left
from collections import defaultdict
from decimal import Decimal
from math import gcd

from edge_asr._base.errors import GrammarError
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.lexicon.numbers import BELOW_TWENTY, SCALES, TENS
from edge_asr._language.syntax import (
    NULL,
    Choice,
    Expression,
    Numbers,
    Rule,
    Series,
    Word,
    decimals_of,
    optional,
    weighted,
)
from edge_asr._language.tags import MAX_DECIMALS, Tag, TagKind

MAX_NUMBER = 999_999_999
MAX_SPOKEN_DECIMALS = 6
# Low, so that "one twenty" is two numbers where it can be, and "set to fifty" is not 250.
_PAIRED_WEIGHT = 0.04

_NAMES = dict(enumerate(BELOW_TWENTY)) | {10 * count: name for count, name in TENS.items()}
_SCALES = {scale: name for scale, name in SCALES.items() if scale <= MAX_NUMBER}
_QUARTERS = {1: ("a quarter", "one quarter"), 2: ("a half", "one half"), 3: ("three quarters",)}

Values = range | tuple[int, ...]  # ascending
_Number = int | float | str | Decimal


def number_range(first: int, last: int, place: str, step: int = 1) -> range:
    return numbers(first, last, place, step).values


def numbers(
    first: _Number, last: _Number, place: str, step: _Number | None = None, multiplier: _Number = 1
) -> Numbers:
    """A checked range, with as many decimals as its ends or its step are written with.

    The step is by default one in the last decimal place.
    """
    given = (first, last, 1 if step is None else step, multiplier)
    try:
        low, high, stride, factor = exact = [Decimal(str(number)) for number in given]
    except (ArithmeticError, ValueError):
        raise GrammarError(f"{place}: a range takes numbers") from None
    if not all(number.is_finite() and number.copy_abs() <= MAX_NUMBER for number in exact):
        raise GrammarError(f"{place}: numbers may go up to {MAX_NUMBER:,}")
    if low > high or stride <= 0:
        raise GrammarError(f"{place}: the range {low}..{high} must go upward")
    decimals = max(map(decimals_of, (low, high, stride)))
    if decimals > MAX_SPOKEN_DECIMALS:
        raise GrammarError(f"{place}: a range may have {MAX_SPOKEN_DECIMALS} decimals")
    start, end = (int(number.scaleb(decimals)) for number in (low, high))
    values = range(start, end + 1, 1 if step is None else int(stride.scaleb(decimals)))
    result = Numbers(values, decimals, factor.normalize())
    largest = max(-start, end) * (abs(factor_of(result)) or 1)
    if form_of(result) > MAX_DECIMALS or largest > MAX_NUMBER:
        raise GrammarError(f"{place}: a slot's number may have 9 digits, decimals included")
    return result


def form_of(span: Numbers) -> int:
    """The decimals of the slot that a range fills."""
    return span.decimals + decimals_of(span.multiplier)


def factor_of(span: Numbers) -> int:
    return int(span.multiplier.scaleb(decimals_of(span.multiplier)))


class Speller:
    """Numbers that end alike share one rule, so a range's size follows its digits.

    `factor` is what one in the last decimal place adds to the slot, or None for no tags.
    """

    def __init__(self, budget: Budget, oh: Expression, decimals: int, factor: int | None) -> None:
        self._budget = budget
        self._oh = oh
        self._one = 10**decimals
        self._factor = factor
        self._rules: dict[tuple[Values, bool], Rule] = {}
        self._digit_rules: dict[tuple[Values, int], Rule] = {}

    def signed(self, values: range) -> Expression:
        options = [self._unsigned(between(values, 0, MAX_NUMBER + 1))]
        if below := between(values, -MAX_NUMBER, 0):
            sign = Choice([Word("minus"), Word("negative")])
            sizes = range(-below[-1], -below[0] + 1, values.step)
            options.append(Series([sign, self._tag(TagKind.NEGATE), self._unsigned(sizes)]))
        return Choice(options)

    def _unsigned(self, values: Values) -> Expression:
        if self._one == 1 or not values:
            return self._whole(values)
        options: list[Expression] = []
        for wholes in self._alike_after_the_point(values):
            self._budget.spend(4)
            fractions = rest_after(values, wholes[0], self._one)
            tails = [self._point(fractions), Series([Word("and"), self._quarters(fractions)])]
            if fractions and fractions[0] == 0:
                tails.append(NULL)
            options.append(Series([self._whole(wholes), Choice(tails)]))
        below_one = between(values, 1, self._one)
        options += [self._point(below_one), self._quarters(below_one)]
        options.append(Series([self._oh, self._point(below_one)]))
        if self._one // 2 in below_one:
            options.append(Series([Word("half"), self._add(self._one // 2)]))
        return Choice(options)

    def _alike_after_the_point(self, values: Values) -> list[range]:
        """The whole parts, in groups that the same fractions may follow."""
        first, last = values[0] // self._one, values[-1] // self._one
        step = values[1] - values[0] if len(values) > 1 else 1
        period = step // gcd(step, self._one)
        inner = range(first + 1, last)
        self._budget.spend(len(inner[:period]))
        ends = [range(whole, whole + 1) for whole in sorted({first, last})]
        groups = [*ends, *(range(whole, last, period) for whole in inner[:period])]
        return [wholes for wholes in groups if rest_after(values, wholes[0], self._one)]

    def _point(self, fractions: Values) -> Expression:
        options = [self._digits(fractions, self._one // 10)]
        if hundredth := self._one // 100:  # "point twenty five"
            pairs = [n for n in range(10, 100) if n * hundredth in fractions]
            options += [self._below_hundred(n, hundredth) for n in pairs]
        return Series([Word("point"), Choice(options)])

    def _digits(self, fractions: Values, worth: int) -> Expression:
        """One digit or more, of which the first counts for `worth`."""
        if (fractions, worth) not in self._digit_rules:
            options: list[Expression] = []
            for digit in range(10):
                self._budget.spend(1)
                if rest := rest_after(fractions, digit, worth):
                    name = self._name(digit)
                    tails: list[Expression] = [NULL] if rest[0] == 0 else []
                    if worth > 1:
                        tails.append(self._digits(rest, worth // 10))
                    options.append(Series([name, self._add(digit * worth), Choice(tails)]))
            self._digit_rules[fractions, worth] = Rule("decimals", Choice(options))
        return self._digit_rules[fractions, worth]

    def _name(self, digit: int) -> Expression:
        return Word(_NAMES[digit]) if digit else Choice([Word("zero"), self._oh])

    def _quarters(self, fractions: Values) -> Expression:
        return Choice(
            [
                Series([*map(Word, name.split()), self._add(count * self._one // 4)])
                for count, names in _QUARTERS.items()
                if count * self._one % 4 == 0 and count * self._one // 4 in fractions
                for name in names
            ]
        )

    def _whole(self, values: Values) -> Expression:
        options = [self._plain(values, leading=True), self._paired(between(values, 100, 10_000))]
        for thousands in range(1000, 10_000, 1000):  # "fifteen hundred"
            options += self._scaled(between(values, thousands + 100, thousands + 1000), 100, False)
        return Choice(options)

    def _paired(self, values: Values) -> Expression:
        """With the "hundred" left out: "eight fifty", "nineteen oh five"."""
        options: list[Expression] = []
        hundred = self._tag(TagKind.SCALE, 100)
        for rest, counts in self._counts_by_rest(values, 100).items():
            tails: list[Expression] = [
                self._below_hundred(n, self._one, hundred) for n in between(rest, 10, 100)
            ]
            if units := between(rest, 1, 10):
                tails.append(Series([self._oh, hundred, self._plain(units, leading=False)]))
            head = self._plain(tuple(counts), leading=False)
            options.append(Series([head, weighted(Choice(tails), _PAIRED_WEIGHT)]))
        return Choice(options)

    def _plain(self, values: Values, *, leading: bool) -> Expression:
        """Only a leading number may begin with "a"."""
        if (values, leading) not in self._rules:
            options = [self._below_hundred(n, self._one) for n in between(values, 0, 100)]
            ceiling = MAX_NUMBER + 1
            for scale in _SCALES:
                options += self._scaled(between(values, scale, ceiling), scale, leading)
                ceiling = scale
            self._rules[values, leading] = Rule("number", Choice(options))
        return self._rules[values, leading]

    def _counts_by_rest(self, values: Values, scale: int) -> dict[Values, list[int]]:
        if not values:
            return {}
        counts_by_rest: defaultdict[Values, list[int]] = defaultdict(list)
        for count in range(values[0] // scale, values[-1] // scale + 1):
            self._budget.spend(4)
            if rest := rest_after(values, count, scale):
                counts_by_rest[rest].append(count)
        return counts_by_rest

    def _scaled(self, values: Values, scale: int, leading: bool) -> list[Expression]:
        options: list[Expression] = []
        for rest, counts in self._counts_by_rest(values, scale).items():
            heads = [self._plain(tuple(counts), leading=leading)]
            if leading and counts[0] == 1:
                heads.append(Series([Word("a"), self._add(self._one)]))
            tails: list[Expression] = [NULL] if rest[0] == 0 else []
            if small := between(rest, 1, 100):
                tails.append(Series([optional(Word("and")), self._plain(small, leading=False)]))
            if large := between(rest, 100, scale):
                tails.append(self._plain(large, leading=False))
            name = Series([Word(_SCALES[scale]), self._tag(TagKind.SCALE, scale)])
            options.append(Series([Choice(heads), name, Choice(tails)]))
        return options

    def _below_hundred(self, value: int, worth: int, first: Expression = NULL) -> Expression:
        """The tag `first` takes effect before the additions."""
        head, *tail = [value] if value in _NAMES else [value - value % 10, value % 10]
        items = [Word(_NAMES[head]), first, self._add(head * worth)]
        return Series([*items, *(Series([Word(_NAMES[n]), self._add(n * worth)]) for n in tail)])

    def _add(self, amount: int) -> Expression:
        return self._tag(TagKind.ADD, amount * (self._factor or 0))

    def _tag(self, kind: TagKind, value: int = 0) -> Expression:
        return NULL if self._factor is None else Tag(kind, value=value)


def between(values: Values, low: int, high: int) -> Values:
    return values[bisect_left(values, low) : bisect_left(values, high)]


def rest_after(values: Values, count: int, scale: int) -> Values:
    """What may follow `count` times `scale`."""
    base = count * scale
    found = between(values, base, base + scale)
    if isinstance(found, range):
        return range(found.start - base, found.stop - base, found.step)
    return tuple(value - base for value in found)
