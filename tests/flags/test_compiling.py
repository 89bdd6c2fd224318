"""The flags of compile, export and inspect."""

import json

import pytest

import edge_asr
from tests.flags.chords import BLOB, CHORDS, MODEL, speak
from tests.support.cli import CLIP, GRAMMAR
from tests.support.in_process import covers, run_main, succeed


@pytest.fixture
def compiled(write, tmp_path):
    def compiled(*flags):
        grammar = write("phrases.txt", "off", "set two", "set añil one")
        succeed("compile", grammar, "-o", tmp_path / "out.easr", *flags)
        return tmp_path / "out.easr"

    return compiled


def text_of(blob, words):
    return edge_asr.Recognizer(blob).recognize(speak(words)).text


@covers("--output", "compile")
@covers("--model", "compile")
def test_output_and_model(write, tmp_path):
    succeed("compile", write("one.txt", "off"), "--output", tmp_path / "b", "--model", MODEL)
    assert text_of(tmp_path / "b", "off") == "off"


@covers("--dict", "compile")
def test_dict(compiled, write):
    assert text_of(compiled(*CHORDS), "añil") != "off"
    assert text_of(compiled(*CHORDS, "--dict", write("own.dict", "off M UW")), "añil") == "off"


@covers("--wake", "compile")
def test_wake(compiled):
    assert text_of(compiled(*CHORDS), "set two") == "set two"
    blob = compiled(*CHORDS, "--wake", "hey")
    assert (text_of(blob, "set two"), text_of(blob, "hey set two")) == ("", "set two")


@covers("--skip", "compile")
def test_skip(compiled):
    assert text_of(compiled(*CHORDS), "hey set añil hey two") != "set two"
    blob = compiled(*CHORDS, "--skip", "hey", "--skip", "añil")
    assert text_of(blob, "hey set añil hey two") == "set two"


@covers("--no-decoys", "compile")
def test_no_decoys(tmp_path, write):
    grammar, blob = write("g.txt", "turn off the kitchen lights"), tmp_path / "g.easr"
    reasons = []
    for flags in [], ["--no-decoys"]:
        succeed("compile", grammar, "-o", blob, *flags)
        result = edge_asr.Recognizer(blob).recognize(CLIP)
        reasons.append(result.reason == "decoy")
    assert reasons == [True, False]


@covers("--spot", "compile")
@covers("--false-accepts", "compile")
def test_false_accepts_of_a_spotted_word(tmp_path, write):
    grammar, blob = write("g.txt", "kitchen"), tmp_path / "g.easr"
    confidences = []
    for rate in "100", "0.1":
        succeed("compile", grammar, "-o", blob, "--spot", "--false-accepts", rate)
        heard = edge_asr.Recognizer(blob, spot=True, threshold=0.01).stream(CLIP)
        confidences.append(max(result.confidence for result in heard))
    assert confidences[0] > confidences[1]
    assert blob.read_bytes() == edge_asr.compile(grammar, spot=True, false_accepts=0.1)


@covers("--list", "compile")
def test_list_and_several_grammars(compiled, write):
    rules, names = write("g.jsgf", "public <r> = hey <who>;"), write("who.txt", "añil")
    blob = compiled(rules, *CHORDS, "--list", f"who={names}")
    assert [text_of(blob, said) for said in ("hey añil", "off")] == ["hey añil", "off"]
    for flags in ["--list", "who"], ["--list", f"who={names}"] * 2:
        assert run_main("compile", rules, "-o", blob, *flags).status == 2


@covers("--ram", "compile")
@covers("--flash", "compile")
@pytest.mark.parametrize(("flag", "size"), [("--ram", "arena_bytes"), ("--flash", "blob_bytes")])
def test_a_budget_shrinks_the_blob(flag, size, tmp_path):
    blob = tmp_path / "lights.easr"
    succeed("compile", GRAMMAR, "-o", blob)
    limit = edge_asr.inspect(blob)[size] - 1024
    succeed("compile", GRAMMAR, "-o", blob, flag, limit)
    assert edge_asr.inspect(blob)[size] <= limit
    assert edge_asr.Recognizer(blob).recognize(CLIP).intent == "switch"


@covers("--output", "export")
def test_export_output(tmp_path):
    succeed("export", BLOB, "--output", tmp_path / "firmware")
    assert "COMMANDS_INTENT_PAINT" in (tmp_path / "firmware/commands.h").read_text()


@covers("--prefix", "export")
def test_export_prefix(tmp_path):
    succeed("export", BLOB, "-o", tmp_path, "--prefix", "lamp")
    assert "LAMP_INTENT_PAINT" in (tmp_path / "lamp.h").read_text()


@covers("--json", "inspect")
def test_inspect_json():
    assert "intents: paint, power\n" in succeed("inspect", BLOB).stdout
    assert json.loads(succeed("inspect", BLOB, "--json").stdout)["intents"] == ["paint", "power"]
