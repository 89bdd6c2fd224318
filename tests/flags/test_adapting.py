"""The flags of adapt."""

import json

import pytest

import edge_asr
from tests.flags.chords import CHORDS, MODEL
from tests.support.in_process import covers, json_lines, run_main, succeed

PHRASES = ["set one", "set two", "hey off", "set añil", "añil two"]


@pytest.fixture
def said(corpus):
    return corpus("said", *zip(PHRASES, PHRASES, strict=True))


@covers("--output", "adapt")
@covers("--model", "adapt")
@covers("--method", "adapt")
@covers("--json", "adapt")
def test_output_model_method_and_json(said, tmp_path):
    arguments = "adapt", said, "--output", tmp_path / "m.eam", "--model", MODEL
    assert succeed(*arguments, "--method", "map").stdout.startswith("map at strength")
    assert json.loads(succeed(*arguments, "--method", "vfs", "--json").stdout)["method"] == "vfs"
    adapted = edge_asr.inspect(tmp_path / "m.eam")
    assert adapted["about"]["adapted"]["method"] == "vfs"
    assert adapted["unit_names"] == edge_asr.inspect(MODEL)["unit_names"]


@covers("--dict", "adapt")
def test_dict(corpus, write, tmp_path):
    said = corpus("said", *[(phrase, phrase.replace("set", "zip")) for phrase in PHRASES])
    arguments = "adapt", said, "-o", tmp_path / "m.eam", *CHORDS, "--method", "map"
    assert run_main(*arguments).status == 1
    assert json_lines(*arguments, "--dict", write("own.dict", "zip S AA T"))[0]["clips"] == 5


@covers("--grammar", "adapt")
def test_grammar(corpus, write, tmp_path):
    unlabelled = corpus("said", *[(phrase, "") for phrase in PHRASES])
    arguments = "adapt", unlabelled, "-o", tmp_path / "m.eam", *CHORDS
    assert run_main(*arguments).status == 1
    assert json_lines(*arguments, "--grammar", write("phrases.txt", *PHRASES))[0]["clips"] > 0


@covers("--prototypes", "adapt")
def test_prototypes(said, corpus, tmp_path):
    others = corpus("others", *[(f"- {phrase}", phrase) for phrase in PHRASES])
    arguments = "adapt", said, "-o", tmp_path / "m.eam", *CHORDS, "--method", "aligned"
    assert run_main(*arguments).status == 1
    assert json_lines(*arguments, "--prototypes", others)[0]["method"] == "aligned"
