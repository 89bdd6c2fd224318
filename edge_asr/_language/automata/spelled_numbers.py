"""A range of numbers in a language other than English, from the spellings of single numbers.

Where a spelling ends in that of its lower digits, as "zweihundertvier" does, it is cut there. The
numbers that end alike then share one rule, so a range's size follows its digits.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from edge_asr._base.errors import GrammarError
from edge_asr._language.automata.automaton import Budget
from edge_asr._language.automata.numbers import (
    MAX_NUMBER,
    Speller,
    Values,
    between,
    factor_of,
    rest_after,
)
from edge_asr._language.languages import Language
from edge_asr._language.syntax import NULL, VOID, Choice, Expression, Numbers, Rule, Series, Word
from edge_asr._language.tags import TagKind

_MOST_LISTED = 2500  # numbers that are spelled one by one
_SCALES = (10**6, 1000)


class SpelledRange(Speller):
    def __init__(
        self,
        budget: Budget,
        language: Language,
        can_say: Callable[[str], bool],
        decimals: int,
        factor: int | None,
    ) -> None:
        super().__init__(budget, VOID, decimals, factor)
        self._code, self._numerals, self._can_say = language.code, language.numerals, can_say
        self._wholes: dict[Values, Rule] = {}

    def signed(self, values: range) -> Expression:
        numerals, below = self._numerals, between(values, -MAX_NUMBER, 0)
        if (below and not numerals.minus) or (self._one > 1 and not numerals.point):
            return self._one_by_one(values)
        options = [self._unsigned(between(values, 0, MAX_NUMBER + 1))]
        if below:
            sizes = self._unsigned(range(-below[-1], -below[0] + 1, values.step))
            options.append(Series([self._any(numerals.minus), self._tag(TagKind.NEGATE), sizes]))
        return Choice(options)

    def _one_by_one(self, values: range) -> Expression:
        if len(values) > _MOST_LISTED:
            raise GrammarError(
                f"{self._budget.place}: in the language {self._code}, a range with decimals or "
                f"negative numbers may have {_MOST_LISTED:,} values"
            )
        options: list[Expression] = []
        for value in values:
            self._budget.spend(4)
            said = self._any(self._numerals.spellings(Decimal(value) / self._one))
            sign = self._tag(TagKind.NEGATE) if value < 0 else NULL
            options.append(Series([said, sign, self._add(abs(value))]))
        return Choice(options)

    def _unsigned(self, values: Values) -> Expression:
        if self._one == 1 or not values:
            return self._whole(values)
        options: list[Expression] = []
        for wholes in self._alike_after_the_point(values):
            fractions = rest_after(values, wholes[0], self._one)
            tails = [self._point(fractions), *([NULL] if fractions[0] == 0 else [])]
            if (half := self._one // 2) in fractions:
                tails.append(Series([self._any(self._numerals.halves), self._add(half)]))
            options.append(Series([self._whole(wholes), Choice(tails)]))
        return Choice(options)

    def _point(self, fractions: Values) -> Expression:
        options = [self._digits(fractions, self._one // 10)]
        if hundredth := self._one // 100:
            pairs = (n for n in range(10, 100) if n * hundredth in fractions)
            options += [Series([self._name(n), self._add(n * hundredth)]) for n in pairs]
        return Series([self._any(self._numerals.point), Choice(options)])

    def _name(self, number: int) -> Expression:
        return self._any(self._numerals.spellings(number))

    def _whole(self, values: Values) -> Expression:
        if values not in self._wholes:
            spell, ceiling = self._numerals.spellings, MAX_NUMBER + 1
            options: list[Expression] = []
            for scale in _SCALES if len(values) > _MOST_LISTED // 2 else ():
                options += self._in_blocks(between(values, scale, ceiling), scale)
                ceiling = scale
            options += [self._cut(n, spell) for n in between(values, 0, ceiling)]
            self._wholes[values] = Rule("number", Choice(options))
        return self._wholes[values]

    def _in_blocks(self, values: Values, scale: int) -> Iterator[Expression]:
        """Too many to spell each: so many thousands, and then any of what may follow."""
        for rest, counts in self._counts_by_rest(values, scale).items():
            if rest[0] == 0:
                yield Choice([self._cut(n * scale, self._numerals.spellings) for n in counts])
            if more := between(rest, 1, scale):
                heads = [self._cut(n * scale, lambda n: self._leading(n, scale)) for n in counts]
                yield Series([Choice(heads), self._whole(more)])

    def _leading(self, number: int, scale: int) -> list[str]:
        """Its spellings when lower digits follow, which may add a word such as "and"."""
        spell = self._numerals.spellings
        heads = (
            head
            for rest in (7, 7 * scale // 10 + 7)
            for text in spell(number + rest)
            if (head := _before(text, spell(rest)))
        )
        return list(dict.fromkeys(heads)) if self._numerals.has_rules else spell(number)

    def _cut(self, number: int, spell: Callable[[int], list[str]]) -> Expression:
        """Each of its spellings, as a head and then the rule of the lower digits if it can be."""
        self._budget.spend(4)
        rest = number % 10 ** (len(str(number)) - 1)
        heads: defaultdict[int, list[str]] = defaultdict(list)
        for text in spell(number):
            head = _before(text, spell(rest)) if rest and self._numerals.has_rules else None
            # Tens and units in one word run together, and are too few to gain much.
            if head and (len(str(number)) % 3 != 2 or text[len(head)] == " "):
                heads[rest].append(head)
            else:
                heads[0].append(text)
        return Choice(
            [
                Series(
                    [
                        self._any(texts),
                        self._add((number - tail) * self._one),
                        self._cut(tail, spell) if tail else NULL,
                    ]
                )
                for tail, texts in heads.items()
            ]
        )

    def _any(self, texts: Iterable[str]) -> Expression:
        """A model of whole words may know only some forms. With none, the first is reported."""
        forms = [text.split() for text in dict.fromkeys(texts)]
        known = [words for words in forms if all(map(self._can_say, words))]
        return Choice([Series([*map(Word, words)]) for words in known or forms[:1]])


class NumberSpeller:
    def __init__(self, budget: Budget, language: Language, can_say: Callable[[str], bool]) -> None:
        self._budget, self._language, self._can_say = budget, language, can_say
        self._spellers: dict[tuple[int, int | None], Speller] = {}

    def spell(self, span: Numbers) -> Expression:
        key = span.decimals, factor_of(span) if span.counted else None
        if key not in self._spellers:
            self._spellers[key] = self._speller(*key)
        return self._spellers[key].signed(span.values)

    def _speller(self, decimals: int, factor: int | None) -> Speller:
        if not self._language.is_english:
            return SpelledRange(self._budget, self._language, self._can_say, decimals, factor)
        # A whole-word model may know every number but lack "oh".
        return Speller(self._budget, Word("oh") if self._can_say("oh") else VOID, decimals, factor)


def _before(text: str, endings: Iterable[str]) -> str | None:
    fitting = [ending for ending in endings if text.endswith(ending)]
    return text[: -max(map(len, fitting))].rstrip(" -") if fitting else None
