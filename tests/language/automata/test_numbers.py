import random

import pytest

from edge_asr._language.lexicon.numbers import cardinals
from tests.support.graphs import all_paths, graph_of
from tools.benchmarks.meaning import interpret, meaning


def range_graph(folder, first, last):
    return graph_of(folder, f"public <r> = ({first}..{last}) {{n}};")


@pytest.mark.parametrize(("first", "last"), [(0, 0), (-25, 120), (-230, -199), (987, 2103)])
def test_a_range_gives_its_numbers_and_no_others(tmp_path, first, last):
    graph = range_graph(tmp_path, first, last)
    values = {interpret(labels)[1][0][1] for labels, _ in all_paths(graph, 10)}
    assert values == set(range(first, last + 1))


def test_large_ranges_are_small_and_exact_at_their_ends(tmp_path):
    first, last = -1_234_567, 765_432_101
    graph = range_graph(tmp_path, first, last)
    assert len(graph.arcs) < 500
    rng = random.Random(0)
    values = [end + step for end in (first, last) for step in (-1, 0, 1)]
    values += [round(rng.randint(2 * first, 10**9 - 1), -rng.randrange(7)) for _ in range(200)]
    values += [rng.randint(2 * first, -first) for _ in range(200)]
    for value in values:
        for words in cardinals(value):
            expected = ("r", {"n": value}) if first <= value <= last else None
            assert meaning(graph, " ".join(words)) == expected


@pytest.mark.parametrize(
    ("sentence", "value"),
    [
        ("a hundred", 100),
        ("one hundred and five", 105),
        ("a hundred thousand", 100_000),
        ("twelve hundred and fifty", 1250),
        ("negative a thousand", -1000),
        ("two million and one", 2_000_001),
        ("a", None),
        ("twenty zero", None),
        ("minus zero", None),
        ("one hundred and", None),
        ("two thousand a hundred", None),
    ],
)
def test_ways_of_saying(tmp_path, sentence, value):
    graph = range_graph(tmp_path, "-5000 ", " 3,000,000")
    assert meaning(graph, sentence) == (value and ("r", {"n": value}))


def test_only_a_bare_range_gives_an_integer(tmp_path):
    graph = graph_of(
        tmp_path,
        "public <r> = set [<n>] {level} | wait (<n> days) {time} | <n>; <n> = 1..30 | max;",
    )
    assert meaning(graph, "set twenty one")[1] == {"level": 21}
    assert meaning(graph, "set max")[1] == {"level": "max"}
    assert meaning(graph, "wait two days")[1] == {"time": "two days"}
    assert meaning(graph, "set")[1] == meaning(graph, "five")[1] == {}
