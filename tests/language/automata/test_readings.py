"""Of the readings of a sentence, only the cheapest stay."""

import math
import random

import pytest

from edge_asr._language.automata.automaton import Automaton, Budget, determinise
from edge_asr._language.automata.intents import intent_tag
from edge_asr._language.automata.readings import cheapest_readings
from edge_asr._language.tags import Tag, TagKind

LABELS = ["a", "A", "b", Tag(TagKind.FIXED, "x", 1), Tag(TagKind.FIXED, "x", 2)]


def readings(automaton, state=0, most=9):
    if state in automaton.finals:
        yield (), automaton.finals[state]
    for label, target, cost in automaton.edges[state] if most else ():
        for labels, rest in readings(automaton, target, most - 1):
            yield (label, *labels), cost + rest


def words(labels):
    return tuple(label.lower() for label in labels if isinstance(label, str))


@pytest.mark.parametrize("seed", range(5))
def test_against_listing_every_path(seed):
    rng, dropped = random.Random(seed), 0
    for _ in range(40):
        source = Automaton([[] for _ in range(7)], {6: 0, rng.randrange(6): rng.randrange(3)})
        for _ in range(16):
            start, end = sorted(rng.sample(range(7), 2))
            source.add(start, rng.choice(LABELS), end, rng.randrange(3))
        source = determinise(source, Budget(""))
        every, least = set(readings(source)), {}
        for labels, cost in every:
            least[words(labels)] = min(cost, least.get(words(labels), math.inf))
        wanted = {(labels, cost) for labels, cost in every if cost == least[words(labels)]}
        assert set(readings(cheapest_readings(source, Budget("")))) == wanted
        dropped += len(every - wanted)
    assert dropped


def test_a_lesser_intent_stays_for_when_the_other_is_inactive():
    ends = [(intent_tag("first"), 2, 0), (intent_tag("second"), 2, 500)]
    source = Automaton([[("go", 1, 0)], ends, []], {2: 0})
    assert set(readings(cheapest_readings(source, Budget("")))) == set(readings(source))


def test_loops_that_drift_apart_come_to_an_end():
    source = Automaton([[("a", 1, 0), ("A", 2, 0)], [("a", 1, 0)], [("a", 2, 1000)]], {1: 0, 2: 0})
    kept = {labels for labels, _ in readings(cheapest_readings(source, Budget("")), most=3)}
    assert kept == {("a",), ("A",), ("a", "a"), ("a", "a", "a")}
