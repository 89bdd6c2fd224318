"""Decoys for a wildcard's place, so that what is said there is not taken for a listed word."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from edge_asr._language.decoys import word_lists
from edge_asr._language.languages import Language
from edge_asr._language.readers.home_assistant.templates import needed_words
from edge_asr._language.syntax import VOID, Choice, Expression, Rule, Series, Word, weighted
from edge_asr._language.tags import DECOY

_COST = 3.0  # nats. At 1.5 more listed items were lost, and at 5 "juice" passed for "cheese".
_MOST_NAMES = 300


def unlisted_words(
    language: Language, can_say: Callable[[str], bool], names: Iterable[Any]
) -> Expression:
    """An everyday word or one of a home's names. Two words would take four times the room, and a
    loop of them takes minutes to compile."""
    if (lists := word_lists(language)) is None:
        return VOID
    members = (word for own in lists.classes for forms in own for word in forms[0])
    # A number of a range costs more than a decoy, and would lose to its own word.
    numbers = {word for group in lists.numbers.values() for each in group.phrases for word in each}
    everyday = dict.fromkeys([*lists.common_words, *lists.names, *members])
    spelled = (lists.spellings.get(word) for word in everyday if word not in numbers)
    texts = (each["in"] if isinstance(each, dict) else each for each in names)
    phrases = [
        *([word] for word in spelled if word),
        *map(needed_words, islice(texts, _MOST_NAMES)),
    ]
    options: list[Expression] = [
        Series([Word(word) for word in words])
        for words in phrases
        if words and all(map(can_say, words))
    ]
    return Rule("unlisted", Series([DECOY, weighted(Choice(options), math.exp(-_COST))]))
