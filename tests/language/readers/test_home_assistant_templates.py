import io
import re
import subprocess

import pytest

from edge_asr import EdgeAsrWarning, GrammarError, Recognizer, compile
from edge_asr._language.wildcard import WILDCARD
from tests.support.graphs import all_paths, cost_of, graph_of, sentences
from tests.support.require import require_module, require_tool
from tools.benchmarks.meaning import interpret, meaning

hassil, yaml = require_module("hassil"), require_module("yaml")

SENTENCES = """
language: en
intents:
  Switch:
    data:
      - sentences:
          - "<turn> {state} [the ]{room:area} (light[s]|lamp)"
          - "({room:area};lights;{state})"
        slots:
          domain: light
  Dim:
    data:
      - sentences: ["dim[ to] {level}[ percent]"]
      - sentences: ["<turn> down"]
        expansion_rules:
          turn: "(go|come)"
expansion_rules:
  turn: "(turn|switch)"
lists:
  state:
    values: ["on", "off"]
  room:
    values:
      - Kitchen
      - in: "(living|sitting) room"
        out: lounge
  level:
    range: {from: 10, to: 40, step: 10}
"""


def template_graph(folder, template, rest=""):
    text = f"intents:\n  A:\n    data:\n      - sentences: ['{template}']\n{rest}"
    return graph_of(folder, text, "s.yaml")


def test_every_sentence_means_what_hassil_says(tmp_path):
    graph = graph_of(tmp_path, SENTENCES, "s.yaml")
    intents = hassil.Intents.from_yaml(io.StringIO(SENTENCES))
    assert len(sentences(graph)) == 2 * 2 * 2 * 3 * 3 + 6 * 3 * 2 + 2 * 4 * 2 + 2
    for sentence in sentences(graph):
        result = hassil.recognize(sentence, intents, language="en")
        slots = {name: entity.value for name, entity in result.entities.items()}
        assert meaning(graph, sentence) == (result.intent.name, slots)


def test_bare_on_and_numbers_are_words(tmp_path):
    graph = template_graph(tmp_path, "{x}", "lists: {x: {values: [on, no, 7]}}")
    assert [meaning(graph, word)[1]["x"] for word in ("on", "no", "7")] == ["on", "no", 7]


def test_a_wildcard_fills_its_slot(tmp_path):
    graph = template_graph(tmp_path, "play {x:song}[ now]", "lists: {x: {wildcard: true}}")
    assert sentences(graph) == {"play <GARBAGE>", "play <GARBAGE> now"}
    (labels,) = (labels for labels, _ in all_paths(graph, 2))
    assert WILDCARD in labels and interpret(labels) == ("A", (("song", "<GARBAGE>"),))


def test_endings_and_signs_join_the_word_before(tmp_path):
    graph = template_graph(tmp_path, "{x}[s] {1..2:n}[%]", "lists: {x: {values: [fan]}}")
    assert meaning(graph, "fans two percent") == ("A", {"x": "fan", "n": 2})


@pytest.mark.parametrize(
    ("template", "rest", "message"),
    [
        ("(go|{x})", "lists: {x: {wildcard: true}}", "4:22: a sentence needs a word beside"),
        ("go[ {name}]", "", "{name} is not under 'lists'"),
        ("go[ <area>]", "", "<area> is not defined"),
        ("go[ {x}]", "lists: {x: {values: [灯]}}", "5:22: '灯' cannot be pronounced"),
    ],
)
def test_what_is_unsupported_is_named(tmp_path, template, rest, message):
    with pytest.warns(EdgeAsrWarning, match=re.escape(message)):
        assert sentences(template_graph(tmp_path, template, rest)) == {"go"}


@pytest.mark.parametrize(
    ("span", "said", "value"),
    [
        ("fractions: halves", "twenty point five", 20.5),
        ("fractions: halves", "twenty and a half", 20.5),
        ("fractions: halves", "twenty point three", None),
        ("fractions: tenths", "twenty point three", 20.3),
        ("fractions: halves, step: 10", "ten point five", 10.5),
        ("fractions: halves, step: 10", "eleven", None),
        ("multiplier: -1", "ten", -10),
        ("multiplier: 0.01", "fifteen", 0.15),
        ("multiplier: 60, fractions: halves", "two point five", 150),
    ],
)
def test_fractions_and_multipliers(tmp_path, span, said, value):
    graph = template_graph(tmp_path, "{x}", f"lists: {{x: {{range: {{from: 0, to: 30, {span}}}}}}}")
    assert meaning(graph, said) == (value and ("A", {"x": value}))


@pytest.mark.parametrize("span", ["from: 15.5, to: 17.9", "from: .5, to: 5, step: 2.5"])
def test_the_fraction_of_a_bound_is_dropped_as_in_hassil(tmp_path, span):
    graph = template_graph(tmp_path, "{x}", f"lists: {{x: {{range: {{{span}}}}}}}")
    theirs = hassil.Intents.from_dict(
        {"language": "en", **yaml.safe_load((tmp_path / "s.yaml").read_text())}
    )
    values = {meaning(graph, said)[1]["x"] for said in sentences(graph)}
    assert values == set(theirs.slot_lists["x"].get_numbers()) and len(values) == 3


THINGS = """lists:
  name:
    values:
      - {in: TV, out: TV, context: {domain: media_player}}
      - {in: blind, out: blind, context: {domain: cover}}
      - gate
"""


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("requires_context: {domain: cover}", {"blind", "gate"}),
        ("requires_context: {domain: [cover, media_player]}", {"TV", "blind", "gate"}),
        ("excludes_context: {domain: cover}", {"TV", "gate"}),
        ("requires_context: {area: {slot: true}}", {"TV", "blind", "gate"}),
    ],
)
def test_a_name_is_only_where_its_context_fits(tmp_path, condition, names):
    graph = template_graph(tmp_path, "close the {name}", f"        {condition}\n{THINGS}")
    assert sentences(graph) == {f"close the {name}" for name in names}


def test_a_context_must_come_from_a_name_and_may_fill_a_slot(tmp_path):
    rest = "        requires_context: {domain: {value: cover, slot: true}}\n" + THINGS
    graph = template_graph(tmp_path, "close [{name}]", rest)
    assert meaning(graph, "close") is None
    assert meaning(graph, "close blind") == ("A", {"name": "blind", "domain": "cover"})


def test_a_name_is_the_only_reading_of_words_that_also_fit_an_area(tmp_path):
    lists = "lists: {name: {values: [Porch Light]}, area: {values: [Porch, Den]}}"
    graph = template_graph(tmp_path, "({name}|{area} light) on", lists)
    assert sentences(graph) == {"Porch Light on", "Den light on"}


def test_a_range_weighs_as_much_as_one_word(tmp_path):
    graph = template_graph(tmp_path, "lamp (on|{1..100:level})")
    assert cost_of(graph, "lamp one") - cost_of(graph, "lamp on") == pytest.approx(4.605)


def test_merge_keys_are_read_as_yaml_does(tmp_path):
    text = """
a: &a {sentences: [go], slots: {k: a}}
b: &b {sentences: [stop], slots: {k: b}}
intents:
  A: {data: [{<<: *a}]}
  B: {data: [{sentences: [run], <<: [*b, *a]}]}
"""
    graph, intents = graph_of(tmp_path, text, "s.yaml"), yaml.safe_load(text)["intents"]
    assert sentences(graph) == {"go", "run"}
    for name, intent in intents.items():
        (block,) = intent["data"]
        assert meaning(graph, block["sentences"][0]) == (name, block["slots"])


def test_skip_words_are_not_taken_for_a_command(tmp_path):
    text = """skip_words: [please]
intents:
  On: {data: [{sentences: [turn on the kitchen lights]}]}
  Close: {data: [{sentences: ["close [down] the kitchen blinds"]}]}
"""
    recognizer, clip = Recognizer(text), tmp_path / "synthetic.wav"
    for voice in "slt", "rms", "awb", "kal16":
        said = "please turn on the kitchen lights"
        subprocess.run([require_tool("flite"), "-voice", voice, "-t", said, "-o", clip], check=True)
        result = recognizer.recognize(clip)
        assert (result.intent, result.text) == ("On", "turn on the kitchen lights")


def test_another_language_than_the_model_has():
    require_tool("espeak-ng")
    with pytest.warns(EdgeAsrWarning, match="the language is de, but the model was trained on en"):
        compile("language: de\nintents:\n  A: {data: [{sentences: [halt]}]}", model="english")


@pytest.mark.parametrize(
    ("template", "rest", "message"),
    [
        ("go", "lists: {x: [}", "s.yaml:5:13: not valid YAML"),
        ("go (a", "", "s.yaml:4:22: malformed template"),
        ("go", "lists: {x: {range: {from: 1}}}", "the key 'to' is missing"),
        ("(a;b;c;d;e;f;g;h;i)", "", "8 parts at most"),
        ("go", "lists: {x: {range: {from: 1, to: 2, fractions: thirds}}}", "5:48: 'fractions'"),
        ("go", "skip_words: please", "5:13: 'skip_words' must be a list"),
        ("go", "lists: !include lists.yaml", "5:8: '!include' has no meaning"),
        (
            "go",
            "k0: &k0 x\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40)),
            "too large",
        ),
    ],
    ids=["yaml", "template", "key", "permutation", "fractions", "kind", "tag", "aliases"],
)
def test_errors(tmp_path, template, rest, message):
    with pytest.raises(GrammarError, match=message):
        template_graph(tmp_path, template, rest)
