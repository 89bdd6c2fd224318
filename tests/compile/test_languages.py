# ruff: noqa: RUF001
"""Which language, model and sounds a grammar gets."""

import subprocess
import sys

import pytest
import soundfile

import edge_asr
from edge_asr import EdgeAsrError, EdgeAsrWarning, GrammarError
from edge_asr._acoustics import load_model
from edge_asr._compile.choice_of_model import language_of_blob
from edge_asr._compile.pronounce import pronounce
from edge_asr._language import read_grammar
from edge_asr._language.languages import Loanword
from edge_asr._recognize.blob_source import replaced_lists
from tests.support.espeak import speak
from tests.support.require import require_module, require_tool

require_tool("espeak-ng")
require_module("unicode_rbnf")
pytestmark = pytest.mark.filterwarnings("error::edge_asr.EdgeAsrWarning")

RULE = "public <a> = Licht an;"
YAML = "intents:\n  A: {data: [{sentences: [Licht an]}]}\n"


def sounds(grammar, model, dictionary=None, **options):
    graph = read_grammar(grammar, dictionary=dictionary, **options)
    found = pronounce(graph, load_model(model), dictionary)
    return {word: [" ".join(units) for units in variants] for word, variants in found.items()}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"#JSGF V1.0 UTF-8 de;\n{RULE}", "de"),
        (f"#JSGF V1.0 ISO8859-1 de_AT;\n{RULE}", "de-AT"),
        (f"// Haus\n#JSGF v1.0 DE;\n{RULE}", "de"),
        (f"#JSGF V1.0 UTF-8;\n{RULE}", ""),
        (f"#JSGF V1.0 utf8;\n{RULE}", ""),
        (f"language: 'pt-br' # Brasil\n{YAML}", "pt-BR"),
        ('{"intents": {"A": {"data": [{"sentences": ["an"]}]}}, "language": "nl"}', "nl"),
        ("language: german\nlights on\n", ""),
    ],
)
def test_a_grammar_states_its_language(text, code):
    require_module("hassil")
    assert read_grammar(text).language == code


def test_the_language_picks_the_model():
    stated = edge_asr.compile(f"#JSGF V1.0 UTF-8 de;\n{RULE}")
    assert stated == edge_asr.compile(RULE, language="de", model="multilingual")
    assert language_of_blob(stated) == "de"
    assert edge_asr.compile("on\noff", language="en-GB") == edge_asr.compile("on\noff")


def test_languages_that_differ(tmp_path):
    for code in "de", "nl":
        (tmp_path / f"{code}.jsgf").write_text(f"#JSGF V1.0 UTF-8 {code};\npublic <{code}> = ja;")
    with pytest.raises(GrammarError, match=r"nl\.jsgf: its language is nl, but that of .* is de"):
        read_grammar(tmp_path)
    assert read_grammar(tmp_path, language="nl").intents == ["nl"]
    with pytest.warns(EdgeAsrWarning, match="its language is de, but --language is fr"):
        assert read_grammar(tmp_path / "de.jsgf", language="fr").language == "fr"
    with pytest.warns(EdgeAsrWarning, match="the model was trained on en; multilingual should"):
        edge_asr.compile(RULE, language="de", model="english")


@pytest.mark.parametrize(
    ("code", "cause"), [("German", "is not the code of a language"), ("xx", "no language 'xx'")]
)
def test_an_unknown_language_is_refused(code, cause):
    with pytest.raises(GrammarError, match=cause):
        edge_asr.compile(RULE, language=code)


def test_a_blob_keeps_its_language():
    with pytest.raises(EdgeAsrError, match="has its language built in"):
        edge_asr.Recognizer(edge_asr.compile("on\noff"), language="de")


def test_a_german_list_in_an_english_grammar():
    found = sounds("public <a> = Jan <who>;", "english", lists={"who@de": ["Jan"]})
    assert found == {"Jan": ["JH AE N"], Loanword("Jan", "de"): ["Y AA N"]}


def test_an_english_list_in_a_german_grammar():
    found = sounds(
        "public <a> = ruf <who>;", "multilingual", lists={"who@en": ["Jane"]}, language="de"
    )
    assert found == {"ruf": ["ʁ u f"], Loanword("Jane", "en"): ["dʒ eɪ n"]}


def test_an_imported_grammar_keeps_its_locale(tmp_path):
    (tmp_path / "names.jsgf").write_text("#JSGF V1.0 UTF-8 de;\npublic <who> = Jan;")
    (tmp_path / "main.jsgf").write_text("import <names.*>; public <a> = call <who>;")
    assert sounds(tmp_path / "main.jsgf", "english")[Loanword("Jan", "de")] == ["Y AA N"]


def test_a_list_keeps_its_language_when_it_is_set_again():
    assert replaced_lists({"a@de": [], "b": []}, {"a": ["x"]}) == {"a@de": ["x"], "b": []}
    assert replaced_lists({"a@de": []}, {"a@fr": ["x"]}) == {"a@fr": ["x"]}


@pytest.mark.parametrize(
    ("model", "code", "joe", "ann"),
    [("multilingual", "de", "ʒ o", "æ n"), ("english", "en", "ZH OW", "AE N")],
)
@pytest.mark.parametrize("entry", ["Jo /ʒoː/", "Jo ʒ ˈoː"])
def test_a_dictionary_may_be_in_ipa_or_arpabet(tmp_path, model, code, joe, ann, entry):
    (path := tmp_path / "own.dict").write_text(f"{entry}\nAnn AE N\n", encoding="utf-8")
    assert sounds("Jo\nAnn", model, path, language=code) == {"Jo": [joe], "Ann": [ann]}


def test_synthetic_german_with_wake_and_skip_phrases():
    recognizer = edge_asr.Recognizer(
        "public <hell> = Helligkeit (0..20) {n} Prozent; public <ruf> = ruf <wen> {wen} an;",
        language="de",
        wake="hallo Haus",
        skip="bitte",
        lists={"wen": ["Jan", "Susanne"]},
        threshold=0.01,
    )
    result = recognizer.recognize(speak("de", "hallo Haus, Helligkeit bitte achtzehn Prozent"))
    assert (result.text, result.slots) == ("Helligkeit achtzehn Prozent", {"n": 18})
    assert recognizer.recognize(speak("de", "hallo Haus, ruf Susanne an")).slots == {
        "wen": "Susanne"
    }


def test_english_needs_neither_the_program_nor_the_extra():
    code = (
        "import sys; sys.modules['unicode_rbnf'] = None; import edge_asr; "
        "edge_asr.compile('import <edge_asr.en.*>; public <a> = (1..9) {n} <ordinal>;')"
    )
    subprocess.run([sys.executable, "-c", code], env={"PYTHONPATH": ":".join(sys.path)}, check=True)


@pytest.mark.parametrize(
    ("code", "grammar", "command", "other"),
    [
        ("de", "mach das Licht (an | aus)", "mach das Licht aus", "mach das Licht nicht aus"),
        ("de", "(10..30) Grad", "achtzehn Grad", "siebenundachtzig Grad"),
        ("fr", "ouvre la porte", "ouvre la porte", "ouvre pas la porte"),
        ("it", "aprire la finestra", "aprire la finestra", "non voglio aprire la finestra"),
        ("it", "aprire la finestra", "aprire la finestra", "non aprire la finestra"),
        ("nl", "doe het licht (aan | uit)", "doe het licht uit", "doe het licht niet uit"),
    ],
)
def test_decoys_reject_synthetic_speech_that_is_no_command(code, grammar, command, other):
    recognizer = edge_asr.Recognizer(f"public <a> = {grammar};", language=code, threshold=0.01)
    voices = [code + variant for variant in ("", "+m1", "+m3", "+m4", "+f2", "+f3")]
    assert sum(recognizer.recognize(speak(v, command)).text == command for v in voices) >= 5
    assert sum(recognizer.recognize(speak(v, other)).accepted for v in voices) <= 1


@pytest.mark.parametrize(
    ("code", "negation", "command"),
    [("es", "no", "abre la ventana"), ("it", "non", "aprire la finestra")],
)
def test_a_short_negation_in_synthetic_speech_is_rejected(code, negation, command):
    recognizer = edge_asr.Recognizer(f"public <a> = {command};", language=code)
    assert recognizer.recognize(speak(code, command)).accepted
    assert not recognizer.recognize(speak(code, f"{negation} {command}")).accepted


def test_a_language_without_decoys_says_so():
    with pytest.warns(EdgeAsrWarning, match="pl has no decoys yet, unlike de, en, es, fr, it, nl"):
        edge_asr.compile("tak\nnie", language="pl")


@pytest.mark.parametrize("transcript", ["118 Grad", "einhundertachtzehn Grad"])
def test_eval_compares_numbers_in_the_grammars_language(tmp_path, transcript):
    soundfile.write(tmp_path / "a.wav", speak("de", "einhundertachtzehn Grad"), 16000)
    (tmp_path / "clips.tsv").write_text(f"path\ttext\na.wav\t{transcript}\n")
    blob = edge_asr.compile("public <a> = einhundert (achtzehn | neun) Grad;", language="de")
    assert edge_asr.evaluate(blob, tmp_path / "clips.tsv", threshold=0)["accuracy"] == 1
