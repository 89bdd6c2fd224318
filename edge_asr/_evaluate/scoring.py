"""Comparing what was heard in one clip with its label."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import kaldialign

from edge_asr._base.text import GARBAGE, fold
from edge_asr._corpus import Utterance, split_words
from edge_asr._language.languages import ENGLISH, Language
from edge_asr._runtime.result import Result

FILLERS = frozenset({"uh", "um", "uhm", "er", "erm", "ah", "hm", "hmm", "mm"})
_GAP = ""
_MAX_SPELLED_DIGITS = 9


class Pair(NamedTuple):
    """One column of an alignment. An empty side is a deletion or an insertion."""

    said: str
    heard: str

    @property
    def wrong(self) -> bool:
        return self.said != self.heard


@dataclass(frozen=True)
class Clip:
    utterance: Utterance
    heard: Result  # the best hypothesis in full, even if it was rejected
    vocabulary: Container[str]
    language: Language = ENGLISH

    @cached_property
    def spoken(self) -> tuple[str, ...]:
        """The transcript without the fillers that the decoder skips."""
        words = self.utterance.words
        return tuple(word for word in words if word in self.vocabulary or word not in FILLERS)

    @cached_property
    def reference(self) -> list[str]:
        return comparable(self.spoken, self.language)

    @property
    def sentence(self) -> tuple[str, ...]:
        """What was said, in the grammar's spelling where the decoder's hypothesis shows that."""
        agrees = not any(pair.wrong for pair in self.candidate_alignment)
        if not self.heard._has_wildcard and (agrees or (self.understood and not self.spoken)):
            return tuple(fold(self.heard.text).split())
        return self.spoken

    @cached_property
    def candidate_alignment(self) -> list[Pair]:
        heard = comparable(split_words(self.heard.text), self.language)
        if self.heard._has_wildcard and _covers(self.heard.text, self.reference, self.language):
            heard = self.reference
        # A result parts long numbers, and Chinese, where a transcript need not.
        if not self.language.is_english and "".join(heard) == "".join(self.reference):
            heard = self.reference
        return [Pair(*pair) for pair in kaldialign.align(self.reference, heard, _GAP)]

    @property
    def alignment(self) -> list[Pair]:
        """What the user gets: a rejection loses every word."""
        if self.heard.accepted:
            return self.candidate_alignment
        return [Pair(word, _GAP) for word in self.reference]

    @property
    def word_errors(self) -> int:
        return sum(pair.wrong for pair in self.alignment)

    @property
    def intent_matches(self) -> bool:
        return self.heard.intent == self.utterance.intent

    @cached_property
    def slot_pairs(self) -> dict[str, Pair]:
        said, heard = self.utterance.slots or {}, self.heard.slots
        pairs = {
            name: Pair(_slot_text(said.get(name)), _slot_text(heard.get(name)))
            for name in sorted({*said, *heard})
        }
        for name in self.heard.slot_times:
            label, value = pairs[name].said, heard[name]
            text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
            if _covers(text, comparable(split_words(label), self.language), self.language):
                pairs[name] = Pair(label, label)
        return pairs

    @property
    def slots_match(self) -> bool:
        return not any(pair.wrong for pair in self.slot_pairs.values())

    @cached_property
    def understood(self) -> bool:
        """Whether the best hypothesis is right: by its meaning where that is labelled."""
        intent, slots = self.utterance.intent, self.utterance.slots
        if intent is not None and not self.intent_matches:
            return False
        if slots is not None:
            return bool(self.heard.text) and self.slots_match
        return intent is not None or not any(pair.wrong for pair in self.candidate_alignment)

    @property
    def right(self) -> bool:
        return self.heard.accepted and self.understood

    @property
    def unknown_words(self) -> list[str]:
        return [word for word in self.reference if word not in self.vocabulary]


@dataclass(frozen=True)
class OtherClip:
    """A recording that holds no command, with every utterance that the decoder found in it."""

    utterance: Utterance
    seconds: float
    heard: list[Result]


def comparable(words: Iterable[str], language: Language = ENGLISH) -> list[str]:
    """Spell folded words so that "twenty-one", "twenty one" and "21" are the same."""
    spelled: list[str] = []
    for word in words:
        digits = word.removeprefix("-")
        if digits.isdecimal() and len(digits) <= _MAX_SPELLED_DIGITS and str(int(word)) == word:
            spelled += fold(language.cardinal(int(word))).replace("-", " ").split()
        else:
            spelled += word.replace("-", " ").split()
    return spelled


def _covers(text: str, said: list[str], language: Language) -> bool:
    """Whether they agree, where each wildcard of the text stands for one word or more."""
    ends = {0}
    for word in text.split():
        if word == GARBAGE:
            ends = set(range(min(ends, default=len(said)) + 1, len(said) + 1))
        else:
            own = comparable(split_words(word), language)
            ends = {at + len(own) for at in ends if said[at : at + len(own)] == own}
    return len(said) in ends


def _slot_text(value: object) -> str:
    if value is None:
        return _GAP
    if isinstance(value, list):
        return ", ".join(map(_slot_text, value))
    if isinstance(value, float):  # A label may have 20 for 20.0.
        return repr(value).removesuffix(".0")
    return " ".join(split_words(str(value))) or str(value).strip()  # A value may be only a sign.
