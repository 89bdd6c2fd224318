"""Writing a recognized command so that Home Assistant reads it as we did.

A result has the words as spoken. Its templates want digits, signs and names as they are spelled,
so the words are matched against the templates again, and the text along the match is written out.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import islice, product
from typing import Any

from edge_asr._base.errors import import_extra
from edge_asr._base.text import fold
from edge_asr._language.languages import ENGLISH, Language, language_named
from edge_asr._language.lexicon.numbers import BELOW_TWENTY, SCALES, TENS
from edge_asr._language.readers.home_assistant.automations import INTENTS, Triggers
from edge_asr._language.readers.home_assistant.document import ANSWERS, TRIGGERS, Document
from edge_asr._language.readers.home_assistant.templates import Sentence, Templates
from edge_asr._language.syntax import (
    Choice,
    Expression,
    Fragment,
    Numbers,
    Rule,
    Series,
    Slot,
    Word,
)
from edge_asr._language.tags import Tag

_NUMBER_WORDS = {
    *(*BELOW_TWENTY, *TENS.values(), *SCALES.values()),
    *("a", "and", "oh", "point", "half", "quarter", "quarters", "minus", "negative"),
}
_MOST_READINGS = 200  # of one part of a template at one place

_Reading = tuple[int, str, frozenset[str]]  # where it ends, its text, and the slots that it fills


class Transcriber:
    def __init__(self, document: Document, file: str) -> None:
        self._hassil = import_extra("hassil", "hass")
        self._document, self._language = document, language_named(document["language"], file)
        templates = Templates(document, file)
        self._sentences = {name: list(templates.sentences(name)) for name in document["intents"]}
        self._common = self._definitions(document)
        self._has_automations = TRIGGERS in document or ANSWERS in document
        triggers = document.get(TRIGGERS)
        self._triggers = Triggers(triggers, self._language) if triggers else None
        self._skipped = [words for text in document["skip_words"] if (words := fold(text).split())]

    def knows(self, intent: str | None) -> bool:
        return intent in self._sentences

    def write(self, text: str, intent: str, slots: Mapping[str, Any]) -> str | None:
        """None if hassil would not give that intent with those slots for any spelling.

        Home Assistant tries its triggers first, so a spelling that fires one comes before all.
        Next comes one that an answer has, in case a question is open.
        """
        valid: list[str] = []
        answers: set[str] = set()
        for before, command, after in self._splits(text.split()):
            spellings = self._spellings(command, intent, slots)
            own = [*(spellings if self._has_automations else islice(spellings, 1))]
            for written in *own, command, *self._spellings(command, INTENTS[TRIGGERS], {}):
                if fired := self._firing(before, written, after):
                    return fired
            valid += own
            answers.update(map(fold, self._spellings(command, INTENTS[ANSWERS], {})))
        return min(valid, key=lambda written: fold(written) not in answers, default=None)

    def _firing(self, before: str, command: str, after: str) -> str | None:
        """With as many of its skip words as a trigger takes."""
        parts = product((before, ""), [command], (after, ""))
        texts = dict.fromkeys(" ".join(filter(None, each)) for each in parts)
        return next(filter(self._triggers.match, texts), None) if self._triggers else None

    def _splits(self, words: list[str]) -> Iterator[tuple[str, str, str]]:
        """Each way to part a command from the skip words around it, the longest command first."""
        folded = [*map(fold, words)]
        starts, ends = [0], [len(words)]
        for at in starts:
            after = {at + len(p) for p in self._skipped if folded[at : at + len(p)] == p}
            starts += sorted(after.difference(starts))
        for at in ends:
            before = {at - len(p) for p in self._skipped if folded[:at][-len(p) :] == p}
            ends += sorted(before.difference(ends), reverse=True)
        for start, end in product(starts, ends):
            if start < end:
                yield " ".join(words[:start]), " ".join(words[start:end]), " ".join(words[end:])

    def _spellings(self, text: str, intent: str, slots: Mapping[str, Any]) -> Iterator[str]:
        for in_digits in True, False:  # A range may forbid digits.
            matcher = _Matcher(
                text, slots, "{:f}".format if in_digits else self._spell, self._language
            )
            for sentence in self._sentences.get(intent, ()):
                # hassil cannot follow a rule that begins with itself.
                with suppress(RecursionError):
                    for written in matcher.spellings(sentence.expression):
                        if self._is_read_as(written, sentence, slots):
                            yield written

    def _spell(self, number: Decimal) -> str:
        try:
            engine = import_extra("hassil.numbers", "hass").get_rbnf_engine(self._language.code)
        except ValueError:  # It reads only digits in this language.
            return f"{number:f}"
        return str(engine.format_number(float(number) if number % 1 else int(number)).text)

    def _definitions(self, holder: Document) -> Any:
        """Its lists and rules, as hassil holds them. What no sentence could use may be faulty."""
        found = self._hassil.Intents(language=self._language.code, intents={})
        for kind in "lists", "expansion_rules":
            for name, definition in holder.get(kind, {}).items():
                with suppress(AssertionError, ValueError, self._hassil.parser.ParseError):
                    one = {"language": self._language.code, "intents": {}, kind: {name: definition}}
                    parsed = self._hassil.Intents.from_dict(one)
                    found.slot_lists |= parsed.slot_lists
                    found.expansion_rules |= parsed.expansion_rules
        return found

    def _is_read_as(self, written: str, sentence: Sentence, slots: Mapping[str, Any]) -> bool:
        """Contexts are not checked again: the graph holds only the values that they admit."""
        hassil, block = self._hassil, sentence.block
        keywords = {fold(word) for word in block.get("required_keywords", ())}
        if keywords and keywords.isdisjoint(fold(written).split()):
            return False
        own = self._definitions(block)
        matching = hassil.string_matcher
        settings = matching.MatchSettings(
            slot_lists=self._common.slot_lists | own.slot_lists,
            expansion_rules=self._common.expansion_rules | own.expansion_rules,
            language=self._language.code,
            ignore_whitespace=self._document.get("ignore_whitespace", False),
        )
        start = matching.MatchContext(text=hassil.util.normalize_for_matching(written).text + " ")
        try:
            ends = matching.match_expression(settings, start, sentence.template.expression)
            return any(end.is_match and _agree(slots, end.entities, block) for end in ends)
        except (hassil.errors.MissingListError, hassil.errors.MissingRuleError):
            return True  # Only Home Assistant has it, and these words did without it.


class _Matcher:
    """Compares letters alone, since the graph has joined, split and dropped the rest."""

    def __init__(
        self, text: str, slots: Mapping[str, Any], write_number: Any, language: Language
    ) -> None:
        self._slots, self._write_number, self._language = slots, write_number, language
        self._letters = ""
        self._word_at: dict[int, str] = {}
        for word in text.split():
            self._word_at[len(self._letters)] = word
            self._letters += _letters(word)
        self._in_rules: dict[tuple[Rule, int], list[_Reading]] = {}

    def spellings(self, expression: Expression) -> list[str]:
        """The plainest first: "50%" before "50 %", and "5 minute" before "5-minute"."""
        found = {
            " ".join(written.split())
            for end, written, filled in self._match(expression, 0)
            if end == len(self._letters) and filled == self._slots.keys()
        }
        return sorted(found, key=lambda written: (len(written), written))

    def _match(self, item: Expression, at: int) -> list[_Reading]:
        match item:
            case Fragment(text):
                letters = _letters(text)
                fits = self._letters.startswith(letters, at)
                return [(at + len(letters), text, frozenset())] if fits else []
            case Word(text):
                return self._match(Fragment(f"{text} "), at)
            case Series(items):
                readings: list[_Reading] = [(at, "", frozenset())]
                for part in items:
                    if not readings:
                        break
                    readings = _few(
                        [
                            (end, written + more, filled | names)
                            for middle, written, filled in readings
                            for end, more, names in self._match(part, middle)
                        ]
                    )
                return readings
            case Choice(options):
                return _few([reading for option in options for reading in self._match(option, at)])
            case Rule():
                if (item, at) not in self._in_rules:
                    self._in_rules[item, at] = []
                    self._in_rules[item, at] = self._match(item.body, at)
                return self._in_rules[item, at]
            case Slot(Numbers() as span, name):
                return self._number(span, name, at)
            case Slot(body, name):
                return [(end, text, filled | {name}) for end, text, filled in self._match(body, at)]
        assert isinstance(item, Tag)
        return [(at, "", frozenset([item.name]))]

    def _number(self, span: Numbers, slot: str, at: int) -> list[_Reading]:
        """Its value is known, so any run of number words will do."""
        value = self._slots.get(slot)
        if not isinstance(value, int | float) or at not in self._word_at:
            return []
        first = Decimal(span.values.start).scaleb(-span.decimals)
        said = Decimal(str(value)) / span.multiplier if span.multiplier else first
        written, readings = self._write_number(said.normalize() + 0), []
        while _letters(word := self._word_at.get(at, "")) and self._may_say(word, said):
            at += len(_letters(word))
            readings.append((at, written, frozenset([slot])))
        return readings

    def _may_say(self, word: str, number: Decimal) -> bool:
        if self._language.is_english:
            return word in _NUMBER_WORDS
        return self._language.numerals.may_hold(number, word)


def _few(readings: list[_Reading]) -> list[_Reading]:
    return list(dict.fromkeys(readings))[:_MOST_READINGS] if readings[1:] else readings


@cache
def _letters(text: str) -> str:
    """A sign and its English word are alike, since a result in English has the word."""
    return re.sub(r"[\W_]", lambda sign: ENGLISH.sign_words.get(sign[0], ""), fold(text))


def _agree(slots: Mapping[str, Any], entities: list[Any], block: Document) -> bool:
    read = {entity.name: entity for entity in entities}
    if any(
        slots.get(k) != v
        for k, v in block.get("slots", {}).items()
        if k not in read and _is_plain(v)
    ):
        return False
    return all(name in slots and _same(slots[name], entity) for name, entity in read.items())


def _is_plain(value: Any) -> bool:
    return isinstance(value, str | int | float)


def _same(ours: Any, entity: Any) -> bool:
    if isinstance(entity.value, dict | list):
        return True  # A slot cannot hold it, and has the words.
    if isinstance(entity.value, int | float):
        return isinstance(ours, int | float) and math.isclose(ours, entity.value)
    if entity.value == entity.text:  # the words themselves
        return _letters(str(ours)) == _letters(entity.text)
    return str(ours) == entity.value
