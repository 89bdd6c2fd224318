import math
import re

import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._language import read_grammar
from edge_asr._language.tags import Tag, TagKind
from tests.support.graphs import cost_of, graph_of, sentences
from tools.benchmarks.meaning import meaning, paths

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("expansion", "expected"),
    [
        ("open [the] door", "open door, open the door"),
        ("fan on | fan off", "fan on, fan off"),
        ("go | stop+", "go, stop, stop stop, stop stop stop"),
        ("very* hot", "hot, very hot, very very hot"),
        ("(tick tock)+ | tock", "tick tock, tock"),
        ('"San Diego" | “El Paso” | "a|b"', "San Diego, El Paso, a|b"),
        (r'"back\\slash" | "say \"hi\""', r"back\slash, say hi"),
        ("on <NULL> | off <VOID>", "on"),
        ("/2/ on | /0/ off | / 1.5e2f / dim", "on, dim"),
        ("on // first\n | /* or\n | */ off /** doc */", "on, off"),
        ("public import grammar", "public import grammar"),
        ("hello, world! | 9 p.m. | o'clock", "hello world, 9 p.m., o'clock"),
    ],
)
def test_expansions(tmp_path, expansion, expected):
    graph = graph_of(tmp_path, f"#JSGF V1.0 UTF-8 en;\ngrammar a.b;\npublic <r> = {expansion};")
    assert sentences(graph, 3) == set(expected.split(", "))


@pytest.mark.parametrize(
    ("expansion", "sentence", "slots"),
    [
        ("paint (dark red | blue) {color}", "paint dark red", {"color": "dark red"}),
        ("dark red {color}", "dark red", {"color": "red"}),
        ("(crimson | scarlet) { color : red }", "scarlet", {"color": "red"}),
        ('crimson {color="deep red"}', "crimson", {"color": "deep red"}),
        ("half {level:50} {code:007}", "half", {"level": 50, "code": "007"}),
        (
            "(big (red) {color} car) {thing}",
            "big red car",
            {"color": "red", "thing": "big red car"},
        ),
        ("go [fast] {speed}", "go", {}),
        ("go ([very] [fast]) {speed:high}", "go", {}),
        ("go (fast {speed} | <NULL> {speed:slow} {n:1})", "go", {"speed": "slow", "n": 1}),
        ("(a | b)+ {letters}", "a b a", {"letters": "a b a"}),
        (r"go {odd \} name\\} {}", "go", {"odd } name\\": "go"}),
    ],
)
def test_slots(tmp_path, expansion, sentence, slots):
    assert meaning(graph_of(tmp_path, f"public <r> = {expansion};"), sentence) == ("r", slots)


def test_rule_names_may_hold_punctuation(tmp_path):
    graph = graph_of(tmp_path, "public <1+2=3> = <$é/(x)>; <$é/(x)> = sum;")
    assert meaning(graph, "sum") == ("1+2=3", {})


def test_script_tags_are_named_and_ignored(tmp_path):
    with pytest.warns(EdgeAsrWarning, match=r"1:17: .*scripts"):
        graph = graph_of(tmp_path, "public <r> = go {out.speed = 3;};")
    assert meaning(graph, "go") == ("r", {})


def test_only_weights_cost_anything(tmp_path):
    graph = graph_of(tmp_path, "public <r> = (/8/ turn on | /2/ turn off) (a | b | c)+ [now];")
    assert cost_of(graph, "turn on a b c now") == 0
    assert cost_of(graph, "turn off a") == pytest.approx(math.log(4), abs=1e-3)
    assert sum(arc.label == "turn" for arcs in graph.arcs for arc in arcs) == 1


def test_loops_that_weigh_words_differently_keep_their_costs(tmp_path):
    graph = graph_of(tmp_path, "public <r> = (/2/ a | /1/ b)* c | (/1/ a | /2/ b)* d;")
    assert cost_of(graph, "a " * 40 + "c") == 0
    assert cost_of(graph, "a " * 40 + "d") == pytest.approx(40 * math.log(2), abs=0.01)


def test_the_graph_is_minimal_without_listing_sentences(tmp_path):
    graph = graph_of(tmp_path, f"public <r> = {'<d> ' * 60}; <d> = a | b | c | a;")
    assert (len(graph.arcs), sum(map(len, graph.arcs))) == (62, 181)


def test_intents_share_words_and_are_tagged_once_known(tmp_path):
    graph = graph_of(
        tmp_path,
        "public <on> = turn it on now; public <off> = turn it off now; public <up> = louder now;",
    )
    guard, intent = Tag(TagKind.GUARD, value=("on", "off")), Tag(TagKind.INTENT, "off")
    assert list(paths(graph, "turn it off now")) == [
        (("turn", guard, "it", "off", intent, "now"), 0)
    ]
    words = [arc.label for arcs in graph.arcs for arc in arcs if isinstance(arc.label, str)]
    assert sorted(words) == ["it", "louder", "now", "off", "on", "turn"]
    assert graph.intents == ["on", "off", "up"]


def test_a_sentence_of_two_intents_prefers_the_first(tmp_path):
    with pytest.warns(EdgeAsrWarning, match='"yes please" fits the intents save, quit'):
        graph = graph_of(tmp_path, "public <save> = yes please; public <quit> = [yes] please;")
    assert meaning(graph, "yes please") == ("save", {})
    assert len(list(paths(graph, "yes please"))) == 2


def test_an_intent_that_cannot_be_said_is_named(tmp_path):
    with pytest.warns(EdgeAsrWarning, match="2:8: nothing that can be said matches <b>"):
        graph = graph_of(tmp_path, "public <a> = go;\npublic <b> = go <b>;")
    assert graph.intents == ["a"]


def test_recursion_at_both_ends_has_no_depth(tmp_path):
    graph = graph_of(tmp_path, "public <r> = <r> again | please <r> | <r> and <r> | go;")
    assert meaning(graph, "please " * 9 + "go and " * 9 + "go" + " again" * 9)
    assert not meaning(graph, "go and")


def test_self_embedding_stops_at_the_stated_depth(tmp_path):
    with pytest.warns(EdgeAsrWarning, match="<r> contains itself.* 4 levels"):
        graph = graph_of(tmp_path, "public <r> = open <r> close | x;")
    assert sentences(graph, 20) == {"open " * n + "x" + " close" * n for n in range(5)}


def test_wake_phrase_comes_first(tmp_path):
    graph = graph_of(tmp_path, "public <r> = go;", wake="Hey, robot!")
    [(labels, _)] = paths(graph, "Hey robot go")
    assert labels[:3] == ("Hey", "robot", Tag(TagKind.WAKE))
    assert not meaning(graph, "go")
    with pytest.raises(GrammarError, match="wake phrase has no words"):
        graph_of(tmp_path, "public <r> = go;", wake=" ")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <r> = (a | b;", "1:20: expected ')' to close the '(' at 1:14, not ';'"),
        ("public <r> = a\n\n", "1:15: expected ';' to end the rule at 1:12, not the end of"),
        ("public <r> = a\n<s> = b;", "2:5: expected ';' to end the rule at 1:12, not '='"),
        ("public <r> = a | | b;", "1:18: expected a word"),
        ("public <r> = [];", "1:15: expected a word"),
        ("public <r> = {x} a;", "1:14: expected a word"),
        (
            "/* one\ntwo */ public <r> = <colour>;<color> = red;",
            "2:21: <colour> is not defined; did",
        ),
        ("public <r> = a;\n <r> = b;", "2:2: <r> is already defined at"),
        ("public <NULL> = a;", "1:8: <NULL> is built in"),
        ("<r> = a;", "1:1: no rule is public"),
        ("public <r> = /2/ a | b;", "1:14: each of these alternatives has one weight"),
        ("public <r> = /-2/ a;", "1:14: expected a weight"),
        ("public <r> = /0/ a;", "1:14: at least one weight"),
        ("public <r> = a /2/ b;", "1:16: a weight stands once"),
        ("public <r> = on/off;", "1:16: a weight is written"),
        ("public <r> = a /* b;", "1:16: this comment is never closed"),
        ("public <r> = a {b;", "1:16: this tag is never closed"),
        ("public <r> = a {:b};", "1:16: a tag begins with"),
        ('public <r> = "a;\n"', "1:14: this quote is not closed"),
        ("public <r> = (5..1);", "1:15: the range 5..1 must go upward"),
        ("public <r> = (1..5th);", "1:15: a range is two numbers"),
        ("public <r> = (0..1000000000);", "1:15: numbers may go up to 999,999,999"),
        ("public <r> = a (<NULL> {x:1})*;", " the tag {x} on <NULL> repeats"),
        ("public <r> = <VOID>;", " the grammar has nothing that can be said"),
    ],
)
def test_errors_give_place_and_cause(tmp_path, text, message):
    with pytest.raises(GrammarError, match=re.escape(f"g.jsgf:{message}")):
        graph_of(tmp_path, text)


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "org" / "home"
    folder.mkdir(parents=True)
    (folder / "paint.gram").write_text(
        "grammar org.home.paint; public <shade> = <dull> | gloss; <dull> = matt;"
        "public <coats> = one [<org.home.lamp.more>];"
    )
    (folder / "lamp.jsgf").write_text(
        "grammar org.home.lamp; import <org.home.paint.coats>;"
        "public <shade> = paper; public <more> = more <coats>;"
    )
    return tmp_path


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("import <org.home.paint.shade>; public <r> = <shade>;", {"matt", "gloss"}),
        (
            "import <org.home.paint.*>; import <org.home.lamp.*>; public <r> = <lamp.shade>;",
            {"paper"},
        ),
        ("import <org.home.paint.*>; public <r> = <shade> <main.shade>; <shade> = x;", {"x x"}),
        ("public <r> = <org.home.paint.coats>;", {"one", "one more one"}),
    ],
)
@pytest.mark.parametrize("name", ["main.jsgf", "org/home/main.jsgf"])
def test_imports(package, text, expected, name):
    graph = graph_of(package, f"grammar org.home.main; {text}", name)
    assert (sentences(graph, 3), graph.intents) == (expected, ["r"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import <org.home.paint.dull>;", "1:8: <dull> is not public"),
        ("import <org.home.roof.*>;", "1:8: cannot find the grammar org.home.roof"),
        ("import <org/home/lamp.*>;", "1:8: org/home/lamp is not the name of a grammar"),
        ("import <org.home.paint.*>; import <org.home.lamp.*>;", "<shade> could be"),
    ],
)
def test_import_errors(package, text, message):
    with pytest.raises(GrammarError, match=message):
        graph_of(package, f"{text} public <r> = <shade>;")


def test_words_know_their_place(package):
    graph = graph_of(package, "public <r> =\n  use <org.home.lamp.shade>;")
    assert graph.places["use"].endswith("g.jsgf:2:3")
    assert graph.places["paper"].endswith("lamp.jsgf:1:71")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso8859-5"])
def test_encodings_and_line_ends(tmp_path, encoding):
    path = tmp_path / "my commands.txt"
    path.write_bytes("#JSGF V1.0 ISO8859-5;\r\npublic <r> =\u00a0пляж;\r\n".encode(encoding))
    assert sentences(read_grammar(path)) == {"пляж"}


def test_quoted_punctuation_is_pointed_out(tmp_path):
    with pytest.warns(EdgeAsrWarning, match='1:18: "," is not spoken'):
        assert sentences(graph_of(tmp_path, 'public <r> = say ",";')) == {"say"}


def test_a_comment_in_another_style_is_pointed_out(tmp_path):
    with pytest.warns(EdgeAsrWarning, match="g.jsgf:1:17: this '#' is said"):
        graph_of(tmp_path, "public <a> = go # main\n| stop;")
