"""Decoys beside a wildcard's listed values. They know words, so they fit better than it does."""

import math
from collections.abc import Callable

from edge_asr._language.decoys import word_lists
from edge_asr._language.languages import Language
from edge_asr._language.syntax import VOID, Choice, Expression, Rule, Series, Word, weighted
from edge_asr._language.tags import DECOY

_COST = 3.0  # nats. At 1.5 more listed items were lost, and at 5 "juice" passed for "cheese".


def unlisted_words(language: Language, can_say: Callable[[str], bool]) -> Expression:
    """An everyday word. Two would take four times the room."""
    if (lists := word_lists(language)) is None:
        return VOID
    members = (word for own in lists.classes for forms in own for word in forms[0])
    # A number of a range costs more than a decoy, and would lose to its own word.
    numbers = {word for group in lists.numbers.values() for each in group.phrases for word in each}
    everyday = dict.fromkeys([*lists.common_words, *lists.names, *members])
    spelled = (lists.spellings.get(word) for word in everyday if word not in numbers)
    options: list[Expression] = [Word(word) for word in spelled if word and can_say(word)]
    return Rule("unlisted", Series([DECOY, weighted(Choice(options), math.exp(-_COST))]))
