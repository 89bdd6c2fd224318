import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._language import read_grammar
from edge_asr._language.automata import substitutions
from tests.support.graphs import graph_of, sentences
from tools.benchmarks.meaning import meaning

SENTENCES = """# A comment
[Light]
; Another
name = (desk lamp | hall light):lamp_1
    | porch  # and one more
turn (on | off){state} [the] <name>{name}
\\[please] dim (0..100,5){level} (:){domain:light}

[Shared]
when = $rhasspy/days{day}

[Ask]
[so] is (<Light.name>){name!upper} on <Shared.when>?
go to ($rooms){room}
"""


def test_a_profile(tmp_path):
    (tmp_path / "slots").mkdir()
    (tmp_path / "slots/rooms").write_text("[the:] (den | play room):den\n\nhall\n")
    graph = graph_of(tmp_path, SENTENCES, "sentences")
    assert graph.intents == ["Light", "Ask"]
    for sentence, intent, slots in [
        ("turn on the hall light", "Light", {"state": "on", "name": "lamp_1"}),
        ("turn off porch", "Light", {"state": "off", "name": "porch"}),
        ("please dim fifteen", "Light", {"level": 15, "domain": "light"}),
        ("so is porch on Friday", "Ask", {"name": "PORCH", "day": "Friday"}),
        ("go to the play room", "Ask", {"room": "den"}),
        ("go to hall", "Ask", {"room": "hall"}),
    ]:
        assert meaning(graph, sentence) == (intent, slots)
    assert meaning(graph, "dim sixteen") is None


def test_the_files_of_a_profile_share_rules_and_slots(tmp_path):
    for name, text in {
        "sentences.ini": "[A]\nx = one\ngo\n",
        "intents/more.ini": "[B]\n<A.x> $deep/y\n",
        "slots/deep/y": "two",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text(text)
    assert sentences(read_grammar(tmp_path)) == {"go", "one two"}


@pytest.mark.parametrize("form", ["[A]\n{}\n", "public <A> = {};"], ids=["ini", "jsgf"])
@pytest.mark.parametrize(
    ("template", "said", "value"),
    [
        ("(two:2 | five:5){v}", "five", 5),
        ("(two:2 | ten){v}", "ten", "ten"),
        ("(the: big lamp:light :one){v}", "the big lamp", "big light one"),
        ("([a:] (big lamp):light){v}", "a big lamp", "light"),
        ("((1..3) minutes:min){v}", "two minutes", "2 min"),
        ("((1..3) minutes: | none:0){v}", "two minutes", 2),
        ("(low:0 | half:0.5){v!float}", "half", 0.5),
        ("(low:0 | half:0.5){v!float}", "low", 0.0),
        ("(low:0 | half:0.5){v}", "half", "0.5"),
        ("(0..100000){v!float}", "ten", 10.0),
        ("(bond:007){v!int}", "bond", 7),
        ("(on:true | off:false){v!bool}", "off", 0),
        ("(Hall | Den){v!lower}", "Den", "den"),
        ("(0..100){v:!int}", "forty", 40),
        ("half{v:0.5!float}", "half", 0.5),
        ("((one:1){a} and (two:2){b}){v}", "one and two", "1 and 2"),
        ("go:run (the: | a){v}", "go the", None),
    ],
)
def test_substitutions_and_converters(form, template, said, value):
    _, slots = meaning(read_grammar(form.format(template)), said)
    assert repr(slots.get("v")) == repr(value)


def test_what_only_the_ini_file_has():
    graph = read_grammar("[A]\n(7 | tv:(big screen) | $rhasspy/number,20,30,10){v}!\n")
    values = [meaning(graph, said)[1]["v"] for said in ("seven", "tv", "thirty")]
    assert values == [7, "big screen", 30]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("dim (40..40){level:!int}", {"dim forty": {"level": 40}}),
        ("go (on){state:}", {"go on": {"state": "on"}}),
        (
            "r = \\[the] lamp\n<r> \\[on]",
            {key: {} for key in ["the lamp", "the lamp on", "lamp", "lamp on"]},
        ),
        ("go (){domain:light}", {"go": {"domain": "light"}}),
        ("go (on|) (|up) []", {key: {} for key in ["go", "go on", "go up", "go on up"]}),
        ("my rule = on\nnone =\ngo <my rule> <none>", {"go on": {}}),
        ("go <r>\n[DEFAULT]\nr = <s>\ns = up", {"go up": {}}),
        ("go <r>\ns = down\n[DEFAULT]\nr = <s>\ns = up\nstop", {"go down": {}, "stop": {}}),
    ],
)
def test_templates_mean_what_they_do_in_rhasspy_nlu(text, meanings):
    graph = read_grammar(f"[A]\n{text}\n")
    assert graph.intents == ["A"]
    assert {each: meaning(graph, each)[1] for each in sentences(graph)} == meanings


def test_the_last_definition_of_a_rule_holds():
    with pytest.warns(EdgeAsrWarning, match="<grammar>:4:1: this replaces the x at <grammar>:2:1"):
        assert sentences(read_grammar("[A]\nx = on\ngo <x>\nx = off\n")) == {"go off"}


def test_colons_in_jsgf_without_substitutions_are_as_they_were():
    graph = read_grammar('public <r> = (note: at 6:30 "a:b"){v};')
    assert meaning(graph, "note at 6:30 a:b")[1] == {"v": "note at 6:30 a:b"}


def test_too_many_values_are_left_as_spoken(monkeypatch):
    monkeypatch.setattr(substitutions, "MAX_VALUES", 3)
    for body in "(a:x | b)+", "((a:x | b) (a:x | b))":
        with pytest.warns(EdgeAsrWarning, match="<grammar>:1:.* too many values"):
            graph = read_grammar(f"public <r> = {body} {{v}};")
        assert meaning(graph, "a b")[1] == {"v": "a b"}


def test_an_unknown_converter_is_not_run():
    with pytest.warns(EdgeAsrWarning, match="<grammar>:2:3: !mine is ignored"):
        assert meaning(read_grammar("[A]\ngo{v!mine}\n"), "go")[1] == {"v": "go"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("go", "1:1: expected the name of an intent"),
        (
            "[A]\ngo (on | off",
            "2:13: expected '\\)' to close the '\\(' at 2:4, not the end of the l",
        ),
        ("[A]\ngo on)", "2:6: this '\\)' closes nothing"),
        ("[A]\ngo{state", "2:3: this tag is never closed"),
        ("[A]\ngo{:x}", "2:3: a tag begins with the name"),
        ("[A]\nx = a\n[B]\ngo <x>", "4:4: <x> is not defined"),
        ("[A]\n(go) = on", "2:6: unexpected '='"),
        ("[A]\ngo \\(on)", "2:4: unexpected"),
        ("[A]\ngo $rooms", "2:4: there is no file .*slots/rooms.* --list rooms=FILE"),
        ("[A]\ngo $a/../../b", "2:4: .* is not the name of a slot"),
        ("[A]\ngo 5..1", "2:4: the range 5..1 must go upward"),
        ("[A]\ngo{v!int}", "2:3: !int cannot convert 'go'"),
    ],
)
def test_errors_give_place_and_cause(tmp_path, text, message):
    with pytest.raises(GrammarError, match=f"g.ini:{message}"):
        graph_of(tmp_path, text, "g.ini")
