import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning, GrammarError, compile
from edge_asr._language import read_grammar
from tests.support.graphs import sentences
from tools.benchmarks.meaning import meaning

CALL = "public <call> = call <who> {who};"


def who(graph, name):
    return meaning(graph, f"call {name}")[1]["who"]


@pytest.mark.parametrize(
    "text",
    [CALL, CALL + "<who> = nobody;", "[call]\ncall $who{who}\n", "[call]\ncall <who>{who}\n"],
)
def test_a_list_is_a_rule(text):
    graph = read_grammar(text, lists={"who": iter(["Ann", "Mary Lou"])})
    assert sentences(graph) == {"call Ann", "call Mary Lou"}
    assert who(graph, "Mary Lou") == "Mary Lou"


def test_a_slot_gets_the_name_as_it_is_spelled_or_its_value(tmp_path):
    (tmp_path / "who").write_text("# work\nSmith, John\n\n Hall - Left\nMum = id_7\nDad=12\n101\n")
    graph = read_grammar(CALL, lists={"who": tmp_path / "who"})
    said = ["Smith John", "Hall Left", "Mum", "Dad", "101"]
    assert [who(graph, name) for name in said] == ["Smith, John", "Hall - Left", "id_7", 12, "101"]
    graph = read_grammar(CALL, lists={"who": {"Ann": "007", "Bob": 2, "Cy": 0.5}})
    assert [who(graph, name) for name in ("Ann", "Bob", "Cy")] == ["007", 2, 0.5]


def test_values_pass_through_outer_tags_and_into_lists():
    rules = "<one> = <who> {who[]}; public <call> = call <one> {first} and <one>;"
    graph = read_grammar(rules, lists={"who": {"Ann": 1, "Bob": "b"}})
    assert meaning(graph, "call Bob and Ann")[1] == {"first": "b", "who": ["b", 1]}


def test_a_name_that_cannot_be_said_is_left_out(tmp_path):
    (tmp_path / "who").write_text("Ann\n李明\n🎄\nTree 🎄\n", encoding="utf-8")
    with pytest.warns(EdgeAsrWarning) as caught:
        graph = read_grammar(CALL, lists={"who": tmp_path / "who"})
    assert [str(each.message).split(":")[1] for each in caught] == ["2", "3", "4"]
    assert sentences(graph) == {"call Ann", "call Tree"}
    assert who(graph, "Tree") == "Tree 🎄"


def test_an_empty_list_takes_only_its_own_commands():
    with pytest.warns(EdgeAsrWarning, match="nothing that can be said matches <call>"):
        assert sentences(read_grammar(CALL + "public <s> = stop;", lists={"who": []})) == {"stop"}


def test_errors(tmp_path):
    file = tmp_path / "who"
    file.write_text("Ann\nBob =\n")
    for lists, cause in [
        ({"who": ["Ann"], "whom": ["Bob"]}, "no rule or list named 'whom'"),
        ({"who": ["Ann", None]}, "the list who, entry 2: a name is text"),
        ({"who": {"Ann": float("nan")}}, "a slot cannot hold NaN"),
        ({"who": {"Ann": 2**31}}, "a slot cannot hold 2147483648"),
        ({"who": file}, "who:2:5: expected NAME = VALUE"),
        ({"who": tmp_path / "absent"}, "absent: cannot read"),
        ({"who": ["a " * 300_001]}, "too large"),
    ]:
        with pytest.raises(GrammarError, match=cause):
            read_grammar(CALL, lists=lists)


def test_the_output_never_replaces_a_list(tmp_path):
    (tmp_path / "who").write_text("Ann\n")
    with pytest.raises(EdgeAsrError, match="would overwrite"):
        compile(CALL, tmp_path / "who", lists={"who": tmp_path / "who"})
