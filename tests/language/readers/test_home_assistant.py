import io
import re

import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from tests.support.graphs import graph_of, sentences
from tests.support.require import require_module
from tools.benchmarks.meaning import meaning

hassil = require_module("hassil")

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


def test_endings_and_signs_join_the_word_before(tmp_path):
    graph = template_graph(tmp_path, "{x}[s] {1..2:n}[%]", "lists: {x: {values: [fan]}}")
    assert meaning(graph, "fans two percent") == ("A", {"x": "fan", "n": 2})


@pytest.mark.parametrize(
    ("template", "rest", "message"),
    [
        ("go[ {x}]", "lists: {x: {wildcard: true}}", "4:22: {x} is a wildcard"),
        ("go[ {name}]", "", "{name} is not under 'lists'"),
        ("go[ <area>]", "", "<area> is not defined"),
        ("go", "        requires_context: {area: hall}", "requires_context"),
        ("go", "skip_words: [please]", "skip_words"),
    ],
)
def test_what_is_unsupported_is_named(tmp_path, template, rest, message):
    with pytest.warns(EdgeAsrWarning, match=re.escape(message)):
        assert sentences(template_graph(tmp_path, template, rest)) == {"go"}


@pytest.mark.parametrize(
    ("template", "rest", "message"),
    [
        ("go", "lists: {x: [}", "s.yaml:5:13: not valid YAML"),
        ("go (a", "", "s.yaml:4:22: malformed template"),
        ("go", "lists: {x: {range: {from: 1}}}", "the key 'to' is missing"),
        ("(a;b;c;d;e;f;g;h;i)", "", "8 parts at most"),
        (
            "go",
            "k0: &k0 x\n" + "".join(f"k{n + 1}: &k{n + 1} [*k{n}, *k{n}]\n" for n in range(40)),
            "too large",
        ),
    ],
    ids=["yaml", "template", "key", "permutation", "aliases"],
)
def test_errors(tmp_path, template, rest, message):
    with pytest.raises(GrammarError, match=message):
        template_graph(tmp_path, template, rest)
