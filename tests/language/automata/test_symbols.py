"""Emoji and other symbols in a grammar."""

import pytest

from edge_asr import EdgeAsrWarning, GrammarError, Recognizer, compile
from edge_asr._language import read_grammar
from tests.flags.chords import MODEL, speak
from tests.support.graphs import sentences
from tests.support.require import require_module

FAMILY = "\U0001f468\u200d\U0001f469\u200d\U0001f467"


@pytest.mark.parametrize("name", ["two 🎄", "★ two", "two🎄", "❤\ufe0ftwo", f"two {FAMILY}"])
@pytest.mark.parametrize(
    "form",
    [
        "off\nset {}\n",
        "public <r> = off |\n set ({}) {{name}};",
        "[r]\nset ({}){{name}}\n",
        "intents:\n  r: {{data: [{{sentences: [set {}]}}]}}\n",
    ],
    ids=["phrases", "jsgf", "ini", "yaml"],
)
def test_a_symbol_is_silent_with_a_warning_that_has_the_line(form, name):
    if form.startswith("intents"):
        require_module("hassil")
    with pytest.warns(EdgeAsrWarning, match=r"^<grammar>:2:\d+: .* silent"):
        recognizer = Recognizer(form.format(name), model=MODEL)
    assert recognizer.recognize(speak("set two")).text == (
        "set two" if " " in name else f"set {name}"
    )


def test_a_slot_of_symbols_alone_is_never_filled_by_silence():
    with pytest.warns(EdgeAsrWarning, match="silent"):
        graph = read_grammar("public <r> = on (lamp | 🎄+ | 🎄 tree) {name} | off ★ {all:1};")
    assert sentences(graph) == {"on lamp", "on tree"}


@pytest.mark.filterwarnings("error::edge_asr.EdgeAsrWarning")
def test_a_symbol_with_a_pronunciation_is_said(tmp_path):
    (tmp_path / "own.dict").write_text("🎄 T UW\n", encoding="utf-8")
    recognizer = Recognizer("set 🎄\n", model=MODEL, dictionary=tmp_path / "own.dict")
    assert recognizer.recognize(speak("set two")).text == "set 🎄"
    assert sentences(read_grammar("this & that\n")) == {"this & that"}


def test_a_word_in_another_script_is_still_an_error():
    with pytest.raises(GrammarError, match="<grammar>:2:5: cannot pronounce"):
        compile("off\nset 李🎄\n", model=MODEL)
