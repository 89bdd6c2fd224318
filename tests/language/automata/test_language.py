"""Random grammars against a matcher that works on sets of sentences and knows no automata."""

import math
import random
import warnings
from collections import defaultdict

import pytest

from edge_asr import GrammarError
from tests.support.graphs import all_paths, graph_of, text_of
from tools.benchmarks.meaning import interpret

LONGEST = 4


def random_expression(rng, depth, names):
    kinds = ["word"] * 3 + ["rule"] * bool(names) + ["null", "void"] * (rng.random() < 0.2)
    if depth:
        kinds += ["series", "choice"] * 3 + ["weighted", "optional", "*", "+", "slot", "fixed"]
    kind = rng.choice(kinds)
    if kind in ("word", "rule"):
        return kind, rng.choice("abc" if kind == "word" else names)
    count = {"null": 0, "void": 0, "series": 2, "choice": 2, "weighted": 2}.get(kind, 1)
    parts = [random_expression(rng, depth - 1, names) for _ in range(count)]
    return kind, *parts


def jsgf(expression):
    kind, *parts = expression
    if kind in ("word", "rule"):
        return parts[0] if kind == "word" else f"<{parts[0]}>"
    forms = {
        "null": "<NULL>",
        "void": "<VOID>",
        "series": "({} {})",
        "choice": "({} | {})",
        "weighted": "(/1/ {} | /4/ {})",
        "optional": "[{}]",
        "*": "({})*",
        "+": "({})+",
        "slot": "({}){{s}}",
        "fixed": "({} <NULL>){{f:v}}",
    }
    return forms[kind].format(*map(jsgf, parts))


def cheapest(*tables):
    result = {}
    for table in tables:
        for parse, cost in table:
            result[parse] = min(cost, result.get(parse, math.inf))
    return result


def followed(first, second):
    by_length = defaultdict(list)
    for (words, slots), cost in second.items():
        by_length[len(words)].append((words, slots, cost))
    return cheapest(
        ((words + more_words, slots + more_slots), cost + more_cost)
        for (words, slots), cost in first.items()
        for length in range(LONGEST - len(words) + 1)
        for more_words, more_slots, more_cost in by_length[length]
    )


def parses(expression, rules):
    """The cost of each (words, slots) of up to LONGEST words."""
    kind, *parts = expression
    empty = {((), ()): 0.0}
    if kind == "word":
        return {((parts[0],), ()): 0.0}
    if kind == "rule":
        return rules[parts[0]]
    if not parts:
        return empty if kind == "null" else {}
    first, second = [parses(part, rules) for part in parts] + [empty] * (2 - len(parts))
    if kind == "series":
        return followed(first, second)
    if kind in ("choice", "weighted", "optional"):
        extra = math.log(4) if kind == "weighted" else 0
        return cheapest(((parse, cost + extra) for parse, cost in first.items()), second.items())
    if kind in "*+":
        result = empty if kind == "*" else first
        for _ in range(LONGEST):
            result = cheapest(result.items(), followed(result, first).items())
        return result
    return cheapest(
        (
            (
                words,
                slots + (("s", " ".join(words)) if kind == "slot" else ("f", "v"),) * bool(words),
            ),
            c,
        )
        for (words, slots), c in first.items()
    )


def check(folder, rules, public):
    known = {name: {} for name in rules}
    while known != (more := {name: parses(body, known) for name, body in rules.items()}):
        known = more
    expected = {
        (name, " ".join(words), slots): cost
        for name in public
        for (words, slots), cost in known[name].items()
    }
    text = "\n".join(f"{'public ' * (n in public)}<{n}> = {jsgf(b)};" for n, b in rules.items())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = graph_of(folder, text)
        except GrammarError as error:
            assert "nothing that can be said" in str(error), text
            assert not any(words for _, words, _ in expected), text
            return None
    found = cheapest(
        ((intent, text_of(labels), slots), cost)
        for labels, cost in all_paths(graph, LONGEST)
        for intent, slots in [interpret(labels)]
    )
    assert found.keys() == expected.keys(), text
    messages = " ".join(str(warning.message) for warning in caught)
    if "fits the intents" not in messages:
        # Intents that share only the empty sentence are ranked without a warning.
        assert all(abs(found[key] - expected[key]) < 0.01 for key in expected if key[1]), text
    return messages


@pytest.mark.parametrize("seed", range(5))
def test_language_slots_and_costs_are_exact(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(40):
        rules = {}
        for name in "pqrs":
            rules[name] = random_expression(rng, 3, list(rules))
        check(tmp_path, rules, rng.choice(["s", "rs", "qrs"]))


@pytest.mark.parametrize("side", ["left", "right"])
def test_mutual_recursion_at_one_end_is_exact_and_silent(tmp_path, side):
    rng = random.Random(side)
    for _ in range(40):
        rules = {}
        for name in "pqr":
            rules[name] = random_expression(rng, 1, [])
            for _ in range(2):
                pair = [("rule", rng.choice("pqr")), random_expression(rng, 1, [])]
                recursion = ("series", *(pair if side == "left" else reversed(pair)))
                rules[name] = (rng.choice(["choice", "weighted"]), recursion, rules[name])
        assert "nesting" not in (check(tmp_path, rules, "p") or "")


def test_recursion_anywhere_is_exact_within_the_depth(tmp_path):
    rng = random.Random(0)
    unrolled = 0
    for _ in range(40):
        rules = {}
        for name in "pq":
            before, after = (rng.choice([("null",), ("word", rng.choice("abc"))]) for _ in range(2))
            recursion = ("series", before, ("series", ("rule", rng.choice("pq")), after))
            rules[name] = ("choice", recursion, random_expression(rng, 1, []))
        unrolled += "nesting" in (check(tmp_path, rules, "p") or "")
    assert unrolled > 5
