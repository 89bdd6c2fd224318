import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning, GrammarError, compile
from edge_asr._language import read_grammar
from edge_asr._language.readers.lists import Lists
from edge_asr._language.size_limit import SizeLimit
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


def entries(tmp_path, text, name):
    (tmp_path / name).write_text(text, encoding="utf-8")
    lists = Lists({"who": tmp_path / name}, lambda word: True, SizeLimit())
    return {entry.spoken: entry.value for entry in lists.entries("who")}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["who.txt", "who.csv"])
@pytest.mark.parametrize(
    "text",
    [
        '"Mary Jones"\n"Bob"\n',
        "“Mary Jones”\n'Bob'",
        "Mary Jones,,\n,,\nBob,,",
        '"Mary Jones";;\nBob;;',
        "Mary Jones\t\t\n\tBob",
        "// family\nMary Jones  # sister\nBob // brother",
        "1. Mary Jones\n2.\tBob",
        "```\n- Mary Jones\n• Bob\n---\n```",
        "First name,Last name\nMary,Jones\nBob,",
        "Mary Jones\nBob\nBob",
    ],
)
def test_names_as_they_are_saved(tmp_path, text, name):
    assert entries(tmp_path, text, name) == {"Mary Jones": "Mary Jones", "Bob": "Bob"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["who.txt", "who.csv"])
@pytest.mark.parametrize(
    "text",
    [
        '"Jones, Mary",17\nBob,b_2',
        "Jones, Mary\t17\nBob\tb_2\t",
        "Jones, Mary;17\nBob;b_2",
        'sep=|\n"Jones, Mary"|17\nBob|b_2',
        'Contacts,\n\nName,Phone\n"Jones, Mary",17\nBob,b_2',
        'ID,Town,Who\n17,Ely,"Jones,\nMary"\nb_2,Rye,Bob',
        'Contact,Work\nName,Phone\n"Jones,\tMary",17\nBob,b_2',
        ',"Jones, Mary",17\n,Bob,b_2',
        '"Jones, Mary = 17"\nBob = b_2  # work',
    ],
)
def test_names_and_values_as_they_are_saved(tmp_path, text, name):
    assert entries(tmp_path, text, name) == {"Jones, Mary": 17, "Bob": "b_2"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text", ["Lamp #2\nC#", "1. Stock\n2. Stock", "B. B. King", "Name", "1,000\n2.5 cups", "-5"]
)
def test_marks_that_belong_to_a_name_stay(tmp_path, text):
    assert list(entries(tmp_path, text, "who.txt")) == text.split("\n")


@pytest.mark.parametrize(
    ("name", "text", "read", "warning"),
    [
        ("w", "Mary # sister", {"Mary": "Mary"}, "w:1:6: what follows '#'"),
        ("w", "Ann = 1\nBob = 2\nann = 3", {"Ann": 1, "Bob": 2}, "w:3:1: .* value at .*w:1:1"),
        ("w", "Ann: 17", {"Ann: 17": "Ann: 17"}, "w:1:1: .* is all said"),
        ("w", "Ann, Bob, Cy", {"Ann, Bob, Cy": "Ann, Bob, Cy"}, "w:1:1: .* is all said"),
        ("w.csv", "Smith, John", {"Smith, John": "Smith, John"}, "w.csv:1: .* is all said"),
        ("w.csv", "Ann,4.9E+11", {"Ann": "4.9E+11"}, "w.csv:1:1: .* spoiled"),
        ("w.csv", "Wer,Nr\nAnn,1", {"Wer": "Nr", "Ann": 1}, "w.csv:1: .* heading"),
    ],
)
def test_a_doubtful_line_is_pointed_out(tmp_path, name, text, read, warning):
    with pytest.warns(EdgeAsrWarning, match=warning):
        assert entries(tmp_path, text, name) == read


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ann,1\nMary,Jones,17", ":2: 3 cells in a row"),
        ("1,Ann\n2,Bob", ":1: a number comes before"),
        ('Ann,1\n"Bob,2\nCy,3', ":2: bad quoting"),
        ("Ann,1\n,2", ":2:1: this row has no name"),
        ("name,id\nJones, Mary,17", ":2: more cells than the header"),
        ('["Ann", "Bob"]', ": a list has a name on each line"),
        ("BEGIN:VCARD\nFN:Ann", ": a list has a name on each line"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, text, cause):
    with pytest.raises(GrammarError, match=f"w.csv{cause}"):
        entries(tmp_path, text, "w.csv")


def test_a_name_that_could_be_a_heading_takes_no_row_away(tmp_path):
    assert list(entries(tmp_path, "Door\nContact\nLamp", "w.csv")) == ["Door", "Contact", "Lamp"]
    assert entries(tmp_path, "Contact,c1\nLamp,l2", "w.csv") == {"Contact": "c1", "Lamp": "l2"}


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
