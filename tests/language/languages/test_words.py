# ruff: noqa: RUF001
"""Words of other languages, as eSpeak NG and text normalisation say them."""

import subprocess
from unittest import mock

import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning, GrammarError
from edge_asr._language.languages import language_named
from edge_asr._language.lexicon import espeak
from tests.support.require import require_module, require_tool

require_tool("espeak-ng")
require_module("unicode_rbnf")
pytestmark = pytest.mark.filterwarnings("error::edge_asr.EdgeAsrWarning")


def said(code, word):
    return [" ".join(phones) for phones in language_named(code).lexicon().pronunciations(word)]


@pytest.mark.parametrize(
    ("code", "word", "phones"),
    [
        ("de", "Küche", "kʰ y ç ə"),
        ("de_CH.UTF-8", "durch", "d ʊ ɐ ç"),
        ("es", "cinco", "θ i n k o"),
        ("es", "cinco", "s i n k o"),
        ("fr", "deux", "d ø"),
        ("fr", "deux", "d ø z"),
        ("fr", "l'", "l"),
        ("nl", "'s", "s"),
        ("ru", "свет", "s v j e t"),
        ("zh-CN", "开", "kʰ aɪ"),
    ],
)
def test_a_word_has_its_languages_sounds(code, word, phones):
    assert phones in said(code, word)


@pytest.mark.parametrize(
    ("code", "written", "spoken"),
    [
        ("de", "21", "einundzwanzig"),
        ("de", "USB", "u s b"),
        ("de", "HDMI2", "h d m i zwei"),
        ("de", "2,5kg", "zwei Komma fünf Kilo"),
        ("de", "1.000", "tausend"),
        ("de", "-3°C", "minus drei Grad"),
        ("de", "7:30", "sieben Uhr dreißig"),
        ("de", "007", "null null sieben"),
        ("es", "1", "una"),
        ("it", "50%", "cinquanta per cento"),
        ("pl", "2", "dwie"),
        ("uk", "5", "п'ять"),
        ("el", "άσ'", "άσ"),
    ],
)
def test_written_forms_are_said_as_words(code, written, spoken):
    assert " ".join(said(code, word)[0] for word in spoken.split()) in said(code, written)


@pytest.mark.parametrize(
    ("code", "word"), [("de", "Иван"), ("ja", "電気"), ("de", "💡"), ("de", "a" * 101)]
)
def test_what_a_voice_cannot_read_is_refused(code, word):
    assert not language_named(code).lexicon().can_say(word)
    with pytest.raises(GrammarError, match=f"in the language {code}; give it in IPA"):
        said(code, word)


def test_another_languages_sounds_are_reported():
    with pytest.warns(EdgeAsrWarning, match="'lamp' is taken for a word of the language en"):
        said("ru", "lamp")


def test_the_program_runs_once_for_all_the_words():
    lexicon, words = language_named("pl").lexicon(), [f"ma{c}{v}" for c in "lmnt" for v in "aeo"]
    lexicon.can_say("a")
    with mock.patch.object(subprocess, "run", wraps=subprocess.run) as run:
        assert all(map(lexicon.can_say, words))
        lexicon.prepare(words)
        assert [lexicon.guess(word)[0][2] for word in words] == [word[2] for word in words]
    assert run.call_count == 1


def test_a_line_that_comes_out_as_two_shifts_no_other():
    voice = espeak.Voice("it")
    voice.read_all(["uno", "due. Tre", "sole"])
    assert voice.read("sole").variants == [("s", "o", "l", "e")]


def test_a_missing_program_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(EdgeAsrError, match="apt install espeak-ng"):
        espeak.Voice("de").read("Licht")


def test_a_language_that_it_lacks_needs_a_dictionary():
    lexicon = language_named("kw").lexicon({"golow": [("ɡ", "ɔ", "l", "oʊ")]})
    assert lexicon.pronunciations("Golow") == [("ɡ", "ɔ", "l", "oʊ")]
    with pytest.raises(GrammarError, match="eSpeak NG has no language 'kw'"):
        lexicon.pronunciations("chi")


def test_a_minus_that_would_go_unsaid_is_refused():
    with pytest.raises(GrammarError, match="cannot pronounce '-2'"):
        said("te", "-2")
