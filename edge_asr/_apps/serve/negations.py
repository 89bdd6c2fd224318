"""Telling that a transcript is a command turned round, such as "don't turn off the lamp".

Home Assistant passes over words that it does not expect, and would turn the lamp off.
"""

from edge_asr._corpus import split_words
from edge_asr._language.decoys import word_lists
from edge_asr._language.languages import language_named


class Negations:
    """A language that has no decoys has none."""

    def __init__(self, language: str) -> None:
        self._lists = word_lists(language_named(language))

    def negates_a_command(self, transcript: str, candidate: str) -> bool:
        """`candidate` is what the grammar made of the same speech. A bare "no" is an answer, and
        one deep in other talk may be part of a note or a question."""
        if (lists := self._lists) is None:
            return False
        words = split_words(transcript)
        found = [
            (at, phrase)
            for phrase in (*lists.negations, *lists.inner_negations)
            for at in range(len(words))
            if words[at : at + len(phrase)] == phrase
        ]
        slight = lists.minor_words.union(lists.openers, *lists.courtesies, *(p for _, p in found))
        if not found or slight.issuperset(words):
            return False
        if any(slight.issuperset(words[:at]) for at, _ in found):
            return True
        command = set(split_words(candidate)) - slight
        return 0 < len(command) <= 2 * len(command.intersection(words))
