"""Triggers, answers and wildcards, beside a few sentences that stand for the standard ones."""

import json
import subprocess

import pytest

from edge_asr import EdgeAsrWarning, compile
from edge_asr._apps.serve.commands import Commands
from edge_asr._audio import load
from edge_asr._language import read_grammar
from edge_asr._language.automata.skipping import without_skip_phrases
from edge_asr._language.readers.home_assistant.read import SECTION, transcriber_of
from edge_asr._language.tags import DECOY
from tests.support.graphs import sentences
from tests.support.require import require_module, require_tool
from tools.benchmarks.meaning import interpret, paths, shown_words

require_module("home_assistant_intents")

STANDARD = {
    "skip_words": ["please", "can you"],
    "intents": {
        name: {"data": [{"sentences": own}]}
        for name, own in {
            "HassTurnOn": ["turn on {name}"],
            "HassLightSet": ["set ({name}|brightness) to {level}(%| percent)"],
            "HassNevermind": ["nevermind", "never mind"],
            "HassShoppingListAddItem": ["add {item} to my shopping list"],
        }.items()
    },
    "lists": {
        "name": {"values": ["Desk Lamp", "Hall - Left", "Goodnight"]},
        "level": {"range": {"from": 0, "to": 100}},
        "item": {"wildcard": True},
    },
}

pytestmark = pytest.mark.filterwarnings("ignore:.*(beside its wildcards|fits the intents)")


@pytest.fixture(autouse=True)
def standard(monkeypatch):
    monkeypatch.setattr("home_assistant_intents.get_intents", lambda _: STANDARD)


def home(triggers=(), answers=(), **more):
    file = {"trigger_sentences": triggers, "answer_sentences": answers, **more}
    return ["home-assistant:en", json.dumps(file)]


def sent(grammar, said, **lists):
    """The transcript of the cheapest path; None for a decoy."""
    graph = read_grammar(grammar, lists=lists)
    labels, _ = min(paths(graph, said, key=str.lower), key=lambda path: path[1])
    if DECOY in labels:
        return None
    intent, slots = interpret(labels)
    transcriber = transcriber_of(graph.sections[SECTION], "the blob")
    return transcriber.write(" ".join(shown_words(labels)), intent, dict(slots)) or ""


@pytest.mark.parametrize(
    ("trigger", "said", "written"),
    [
        (
            "set brightness to {0..100:b} percent",
            "set brightness to ten percent",
            "set brightness to 10 percent",
        ),
        (
            "set desk lamp to {level} percent",
            "set desk lamp to ten percent",
            "set desk lamp to 10 percent",
        ),
        ("wait for {n} minute[s]", "wait for ten minutes", "wait for 10 minutes"),
        ("good night [{who}]", "good night", "good night"),
        # These are heard as standard sentences, whose usual spelling would not fire the trigger.
        ("set {what} ten percent", "set desk lamp to ten percent", "set Desk Lamp to ten percent"),
        ("{do} 10 percent", "set desk lamp to ten percent", "set Desk Lamp to 10 percent"),
        ("{do} hall left", "turn on hall left", "turn on Hall Left"),
        ("turn on good night", "turn on goodnight", "turn on good night"),
        ("can you {do}", "can you turn on desk lamp please", "can you turn on Desk Lamp please"),
        ("{do} please", "turn on desk lamp please", "turn on Desk Lamp please"),
        # These are no trigger's.
        ("can you {do}", "please set hall left to forty percent", "set Hall - Left to 40%"),
        ("set desk lamp to {n} percent", "set brightness to ten percent", "set brightness to 10%"),
    ],
)
def test_a_trigger_comes_before_a_standard_sentence(trigger, said, written):
    assert sent(home([trigger]), said) == written


@pytest.mark.parametrize(
    "faulty", ["a (b", "<rule> go", "{5..1:n} up", "включи {x}", "🎄", "(a;b;c;d;e;f;g;h;i)"]
)
def test_a_faulty_sentence_costs_no_other(faulty):
    with pytest.warns(EdgeAsrWarning, match="' is left out: ") as caught:
        assert sent(home([faulty, "hello"], [faulty]), "hello") == "hello"
    assert len(caught) == 2


def test_wildcards_are_heard_but_never_alone():
    with pytest.warns(EdgeAsrWarning, match="needs a word beside its wildcards"):
        graph = read_grammar(home(["good night [{who}]", "[ok] {all}"], ["call me {who}"]))
    heard = {text for text in sentences(without_skip_phrases(graph), 6) if "<GARBAGE>" in text}
    assert heard == {
        "good night <GARBAGE>",
        "call me <GARBAGE>",
        "add <GARBAGE> to my shopping list",
    }


def test_a_list_gives_a_trigger_s_wildcard_its_values():
    grammar = home(["good night [{who}]"])
    assert sent(grammar, "good night anna", who=["Anna"]) == "good night Anna"
    assert sent(grammar, "good night emma", who=["Anna"]) is None


def test_answers():
    grammar = home(answers=["<yes_or_no>", "in {n} minutes", "never mind", "{anything}"])
    heard = [sent(grammar, said) for said in ("yes", "no", "in ten minutes", "nevermind")]
    assert heard == ["yes", "no", "in 10 minutes", "never mind"]


def test_yes_and_no_are_in_the_grammar_s_language():
    require_tool("espeak-ng")
    graph = read_grammar("language: de\nanswer_sentences: [<yes_or_no>]")
    assert sentences(graph) == {"ja", "nein"}


def test_a_wildcard_with_values_from_a_file_keeps_its_decoys():
    grammar = home(lists={"item": {"values": ["cheese"]}})
    assert sent(grammar, "add cheese to my shopping list") == "add cheese to my shopping list"
    assert sent(grammar, "add juice to my shopping list") is None


def test_an_unlisted_item_is_rejected_in_synthetic_speech(tmp_path):
    commands, clip = Commands("the blob"), tmp_path / "synthetic.wav"
    commands.load([compile("home-assistant:en", lists={"item": ["cheese", "rice", "soap"]})])
    for voice in "slt", "rms":
        for item in "cheese", "rice", "juice", "ice":
            said = f"add {item} to my shopping list"
            flite = [require_tool("flite"), "-voice", voice, "-t", said, "-o", clip]
            subprocess.run(flite, check=True)
            assert commands.recognize(load(clip)).text == said * (item in ("cheese", "rice"))
