"""What `serve` sends is read by hassil as the intent and slots that were recognized."""

import json
import os
import random

import pytest

from edge_asr import EdgeAsrWarning, ModelError, compile
from edge_asr._apps.serve.commands import Commands
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._language import read_grammar
from edge_asr._language.languages import Loanword
from edge_asr._language.readers.home_assistant.read import SECTION, transcriber_of
from edge_asr._language.wildcard import WILDCARD
from tests.flags.chords import MODEL, speak
from tests.support.graphs import all_paths, text_of
from tests.support.require import require_module, require_tool
from tools.benchmarks.home_assistant import sample_home
from tools.benchmarks.meaning import interpret, meaning, paths, shown_words

require_module("home_assistant_intents")
Reader = require_module("tools.benchmarks.home_assistant.reading").Reader

SENTENCES = 3 * int(os.environ.get("EDGE_ASR_FUZZ_EXAMPLES", "100"))
ODD_NAMES = [
    *("Lights & Fan", "Hall - Left", "Bob's Lamp", "Lamp (Desk)", "Café", "A/C", "St. Mary"),
    *("Tree 🎄", "Plug #2", "3D Printer", "Wi-Fi", "night_light", "TV, Upstairs", "Lamp 100%"),
]
OWN = {
    "language": "en",
    "skip_words": ["please"],
    "intents": {
        "Dim": {"data": [{"sentences": ["dim {name} to {level}%"], "slots": {"how": "slowly"}}]},
        "Warm": {"data": [{"sentences": ["warm (up;to {kelvin}[ ]k)", "heat to {degrees}°"]}]},
        "Lower": {"data": [{"sentences": ["lower by {step}", "(a|one) {level}-minute drop"]}]},
        "Count": {"data": [{"sentences": ["count {spelled} [or {1..5:other}] fan[s]"]}]},
    },
    "lists": {
        "name": {"values": [{"in": name, "out": name} for name in ODD_NAMES if "(" not in name]},
        "level": {"range": {"from": 0, "to": 100}},
        "kelvin": {"range": {"from": 1000, "to": 10000, "step": 100}},
        "degrees": {"range": {"from": 5, "to": 30, "fractions": "halves"}},
        "step": {"range": {"from": 1, "to": 20, "multiplier": -1}},
        "spelled": {"range": {"from": 1, "to": 120, "digits": False}},
    },
}

pytestmark = pytest.mark.filterwarnings("ignore:.*silent")


class Home:
    def __init__(self, file, *standard, **options):
        self.graph = read_grammar([*standard, json.dumps(file, ensure_ascii=False)], **options)
        self._transcriber = transcriber_of(self.graph.sections[SECTION], "the blob")
        self._reader = Reader(file, standard=bool(standard))

    def drawn(self, rng):
        state, words = 0, []
        while not (
            state in self.graph.finals and (not self.graph.arcs[state] or rng.random() < 0.5)
        ):
            state, label, _ = rng.choice(self.graph.arcs[state])
            words += [label] if isinstance(label, str) else []
        # A sentence with a wildcard gets its transcript from the fallback.
        return self.drawn(rng) if WILDCARD in words else " ".join(words)

    def transcript(self, said):
        """Checks it too. The decoder takes the cheapest path that sounds so, in any capitals."""
        labels, _ = min(paths(self.graph, said, key=str.lower), key=lambda path: path[1])
        intent, slots = interpret(labels)
        written = self._transcriber.write(" ".join(shown_words(labels)), intent, dict(slots))
        assert written, said
        assert self._reader.action(written) == (intent, dict(slots)), (said, written)
        return written


@pytest.fixture(scope="module")
def own():
    return Home(OWN)


def test_sentences_drawn_from_the_standard_graph():
    home, rng = Home(sample_home.lists(), "home-assistant:en"), random.Random(0)
    assert len({home.transcript(home.drawn(rng)) for _ in range(SENTENCES)}) > SENTENCES / 3


def test_sentences_drawn_from_a_user_s_graph(own):
    rng = random.Random(0)
    assert len({own.transcript(own.drawn(rng)) for _ in range(SENTENCES)}) > 100


def test_names_that_look_like_templates_are_sent_as_they_are():
    file = {"intents": {"On": {"data": [{"sentences": ["start {name}"]}]}}}
    graph = read_grammar(json.dumps(file), lists={"name": ODD_NAMES})
    transcriber = transcriber_of(graph.sections[SECTION], "the blob")
    reader = Reader(file | {"lists": {"name": {"values": ODD_NAMES}}}, standard=False)
    found = set()
    for labels, _ in all_paths(graph, 9):
        intent, slots = interpret(labels)
        written = transcriber.write(text_of(labels), intent, dict(slots))
        found.add(reader.action(written)[1]["name"])
    assert found == set(ODD_NAMES)


@pytest.mark.parametrize(
    ("said", "written"),
    [
        ("dim Lights and Fan to a hundred percent", "dim Lights & Fan to 100%"),
        ("please dim Hall Left to fifty percent", "dim Hall - Left to 50%"),
        ("warm up to twenty seven hundred k", "warm up to 2700k"),
        ("heat to twenty and a half degrees", "heat to 20.5°"),
        ("lower by ten", "lower by 10"),
        ("count a hundred fans", "count one hundred fans"),
    ],
)
def test_numbers_signs_and_names_are_written_out(own, said, written):
    assert own.transcript(said) == written


def served(text):
    blob, commands = compile(text, model=MODEL), Commands("the blob")
    commands.load([blob])
    return blob, commands


def test_what_hassil_would_not_match_is_not_sent():
    block = "{sentences: [set two, set off], required_keywords: [off]}"
    _, commands = served(f"intents:\n  A: {{data: [{block}]}}")
    assert commands.recognize(speak("set off")).text == "set off"
    with pytest.warns(EdgeAsrWarning, match="would not read 'set two' as A"):
        assert commands.recognize(speak("set two")).text == ""


def test_damaged_sentences_in_a_blob():
    blob, commands = served("intents:\n  A: {data: [{sentences: [off]}]}")
    with pytest.raises(ModelError, match="sentences are damaged"):
        commands.load([join_sections(split_sections(blob) | {SECTION: b"junk"})])
    assert commands.recognize(speak("off")).text == "off"


@pytest.mark.parametrize(
    ("code", "template", "said", "sent"),
    [
        ("de", "dimme auf {level}[ ]%", "dimme auf einundzwanzig %", "dimme auf 21%"),
        ("de", "heize auf {degrees} Grad", "heize auf zwanzig einhalb Grad", "heize auf 20.5 Grad"),
        ("es", "cuenta {spelled}", "cuenta treinta y una", "cuenta treinta y uno"),
        ("zh-CN", "调到{level}度", "调到 二十一 度", "调到21度"),
    ],
)
def test_numbers_of_other_languages(code, template, said, sent):
    require_tool("espeak-ng")
    intents = {"A": {"data": [{"sentences": [template]}]}}
    file = {"language": code, "intents": intents, "lists": OWN["lists"]}
    graph = read_grammar(json.dumps(file | {"settings": {"ignore_whitespace": code == "zh-CN"}}))
    intent, slots = meaning(graph, said)
    assert transcriber_of(graph.sections[SECTION], "the blob").write(said, intent, slots) == sent


def test_a_list_of_another_language_is_sent_as_it_is_written():
    require_tool("espeak-ng")
    file = json.dumps({"intents": {"A": {"data": [{"sentences": ["call {who} now"]}]}}})
    graph = read_grammar(file, lists={"who@de": ["Jan Müller"]})
    assert Loanword("Jan", "de") in graph.places
    transcriber = transcriber_of(graph.sections[SECTION], "the blob")
    said = "call Jan Müller now"
    assert transcriber.write(said, "A", {"who": "Jan Müller"}) == said


def test_standard_sentences_that_are_too_large_give_way_to_fewer(monkeypatch):
    require_tool("espeak-ng")
    monkeypatch.setattr("edge_asr._language.automata.automaton.MAX_STEPS", 60_000)
    with pytest.warns(EdgeAsrWarning) as caught:
        graph = read_grammar("home-assistant:cs", lists={"name": ["Lampa"]})
    assert any("marked for Speech-to-Phrase" in str(each.message) for each in caught)
    assert "HassTurnOn" in graph.intents
