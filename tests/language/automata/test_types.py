"""Built-in types, decimal ranges, and the tags that keep or collect their values."""

import random
import warnings
from decimal import Decimal

import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._language import read_grammar
from edge_asr._language.automata.build import graph_of_grammar
from edge_asr._language.automata.numbers import numbers
from edge_asr._language.automata.symbols import Symbols
from edge_asr._language.lexicon.numbers import cardinal, numeral, ordinals
from edge_asr._language.syntax import Grammar, Rule, Series, Slot, Word
from tests.support.graphs import all_paths
from tests.support.values import BUILT_IN, TYPES
from tools.benchmarks.meaning import interpret, meaning, paths

pytestmark = pytest.mark.filterwarnings("error::edge_asr.EdgeAsrWarning")


@pytest.fixture(scope="module")
def types():
    return read_grammar(TYPES)


def slots(graph, sentence):
    found = meaning(graph, sentence)
    return found and found[1]


def same(one, other):
    return repr(one) == repr(other)  # 20 is not 20.0


def only_value(graph, sentence):
    (value,) = {interpret(labels)[1][0][1] for labels, _ in paths(graph, sentence)}
    return value


@pytest.mark.parametrize(("sentence", "value"), BUILT_IN)
def test_built_in_values(types, sentence, value):
    assert same(only_value(types, sentence), value)


@pytest.mark.parametrize(
    "sentence",
    [
        "duration ten minutes two hours",
        "duration one hour sixty minutes",
        "duration two",
        "time thirteen p m",
        "time six sixty",
        "time twenty four hundred",
        "decimal one point",
        "ordinal twenty tenth",
        "digits double",
    ],
)
def test_what_is_no_value_cannot_be_said(types, sentence):
    assert meaning(types, sentence) is None


def test_every_time_of_day_on_both_clocks(types):
    for hour, minute in (divmod(n, 60) for n in range(0, 1440, 7)):
        minutes = ["oh"] * (0 < minute < 10) + list(cardinal(minute) if minute else ())
        said = ["time", *cardinal((hour - 1) % 12 + 1), *minutes, "ap"[hour // 12], "m"]
        assert only_value(types, " ".join(said)) == f"{hour:02}:{minute:02}"
        if hour > 12 and not (hour == 22 and 10 <= minute <= 12):
            said = ["time", *cardinal(hour), *(minutes or ["hundred"])]
            assert only_value(types, " ".join(said)) == f"{hour:02}:{minute:02}"


def test_every_ordinal(types):
    for number in range(1, 1001):
        for words in ordinals(number):
            assert only_value(types, " ".join(["ordinal", *words])) == number


def test_random_durations_and_decimals(types):
    rng = random.Random(0)
    for _ in range(200):
        counts = [rng.randint(1, most) for most in (99, 23, 59, 59)]
        first = rng.randrange(4)
        parts = list(zip(counts, UNITS, strict=True))[first : rng.randint(first + 1, 4)]
        said = " and ".join(" ".join([*cardinal(count), unit]) for count, unit in parts)
        assert only_value(types, f"duration {said}") == sum(n * UNITS[unit] for n, unit in parts)
        written = f"{rng.randrange(10 ** rng.randint(1, 6))}.{rng.randrange(1000)}"
        for words in numeral(written):
            assert only_value(types, " ".join(["decimal", *words])) == float(written)


UNITS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("5.0..7.0", [n / 10 for n in range(50, 71)]),
        ("-1.5..1.2, 0.5", [-1.5, -1.0, -0.5, 0.0, 0.5, 1.0]),
        ("0.1..9,0.7", [n / 10 for n in range(1, 91, 7)]),
        ("0.98..1.02", [0.98, 0.99, 1.0, 1.01, 1.02]),
        ("0..100,25", [0, 25, 50, 75, 100]),
        ("0..500, 250", [0, 250, 500]),
        ("999..1,000", [999, 1000]),
        ("1000..1200,100", [1000, 1100, 1200]),
    ],
)
def test_a_range_gives_its_values_and_no_others(written, values):
    graph = read_grammar(f"public <r> = ({written}) {{n}};")
    assert same(sorted({interpret(path)[1][0][1] for path, _ in all_paths(graph, 8)}), values)


@pytest.mark.parametrize(
    ("span", "sentence", "value"),
    [
        (numbers(0, 30, "", step=0.5), "twenty point five", 20.5),
        (numbers(0, 30, "", step=0.5), "twenty and a half", 20.5),
        (numbers(0, 100, "", multiplier=-1.0), "ten", -10),
        (numbers(0, 2000, "", multiplier=60), "one thousand two hundred five", 72300),
        (numbers(-100, 100, "", multiplier=0.01), "minus forty two", -0.42),
        (numbers(0, 3, "", step="0.25", multiplier=2), "one and three quarters", 3.5),
    ],
)
def test_steps_and_multipliers(span, sentence, value):
    grammar = Grammar([Rule("r", Series([Slot(span, "n"), Slot(Word("x"), "k", Decimal("0.5"))]))])
    graph = graph_of_grammar(grammar, "g", Symbols(bool, {}))
    assert same(slots(graph, f"{sentence} x"), {"n": value, "k": 0.5})


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("0..1.0000001", "6 decimals"),
        ("0..999999999.5", "may go up to"),
        ("0.0..999999999", "9 digits"),
        ("0..5, 0", "must go upward"),
    ],
)
def test_ranges_that_cannot_be(written, cause):
    with pytest.raises(GrammarError, match=f"^<grammar>:1:14: .*{cause}"):
        read_grammar(f"public <r> = {written};")


def test_numbers_in_pairs_yield_to_two_numbers():
    graph = read_grammar("public <r> = (0..2000) {n} [(0..99) {m}] | go (0..2000) {n};")
    for said, value in [
        ("eight fifty", 850),
        ("one oh five", 105),
        ("one twenty five", 125),
        ("nineteen eighty four", 1984),
        ("twenty oh one", None),
    ]:
        assert slots(graph, f"go {said}") == (value and {"n": value})
    assert slots(graph, "eight fifty") == {"n": 8, "m": 50}


def test_a_model_that_lacks_oh_is_not_asked_for_it():
    graph = read_grammar("public <r> = (0..200) {n};", can_say=lambda word: word != "oh")
    assert "oh" not in graph.places and slots(graph, "one ten") == {"n": 110}


def test_a_tag_around_a_rule_keeps_its_number():
    graph = read_grammar("""import <edge_asr.en.*>;
        <n> = (0..20) {n} | dozen {n:12} | many {n} | lots {n:many} | <inner> {n};
        <inner> = at <time> {t} | <duration> {d};
        public <add> = add <n> {a} and <n> {b} | both ((1..3) {n}) {said} | wait (<n> more) {a};""")
    assert slots(graph, "add three and five") == {"a": 3, "b": 5, "n": 5}
    assert slots(graph, "add dozen and many") == {"a": 12, "b": "many", "n": "many"}
    assert slots(graph, "add a minute and one") == {"a": 60, "d": 60, "b": 1, "n": 1}
    # Anything but a rule's number gives words, as it always has.
    assert slots(graph, "add lots and at noon")["a"] == "lots"
    assert slots(graph, "add one and at noon")["b"] == "at noon"
    assert slots(graph, "both two") == {"n": 2, "said": "two"}
    assert slots(graph, "wait two more") == {"n": 2, "a": "two more"}


def test_a_rule_with_a_tag_around_itself_compiles():
    with pytest.warns(EdgeAsrWarning, match="contains itself"):
        graph = read_grammar("public <r> = (1..3) {n} | <r> {m};")
    assert slots(graph, "two")["n"] == 2


def test_a_slot_collects():
    graph = read_grammar("""public <off> = <NULL> {rooms:all} off [<room> (and <room>)*];
        <room> = [the] ((kitchen | hall | 1..9) {rooms[]} | lounge {rooms[]:living});""")
    assert slots(graph, "off") == {"rooms": "all"}
    assert slots(graph, "off the hall") == {"rooms": ["hall"]}
    assert slots(graph, "off the kitchen and lounge and two") == {"rooms": ["kitchen", "living", 2]}


@pytest.mark.parametrize(
    ("rules", "is_lost"),
    [
        ("add <n> and <n>", True),
        ("add <n>+", True),
        ("<n> [and <r>]", True),
        ("on {s:1} [off {s:0}]", True),
        ("add <n> {a} and <n> {b}", False),
        ("add <n> {all[]}+", False),
        ("<NULL> {n:1} add [<n>]", False),
        ("on {s:1} [up {s:1}]", False),
        ("add <n> | take <n>", False),
    ],
)
def test_a_value_that_would_be_lost_is_warned_of(rules, is_lost):
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_grammar(f"<n> = (0..20) {{n}}; public <r> = {rules};")
    assert [str(each.message)[:12] for each in caught] == ["<grammar>:1:"] * is_lost
    assert all("the first value is lost" in str(each.message) for each in caught)


def test_a_missing_import_is_pointed_out():
    with pytest.raises(GrammarError, match=r"import <edge_asr\.en\.\*>"):
        read_grammar("public <r> = wait <duration>;")
