"""--language, in every command that has it."""

import csv

import numpy as np
import pytest
import soundfile

import edge_asr
from edge_asr._acoustics import load_model
from edge_asr._compile.choice_of_model import language_of_blob
from tests.flags.test_recognizing import ask_server, running
from tests.support.cli import run_cli
from tests.support.espeak import speak
from tests.support.in_process import covers, json_lines, run_main, succeed
from tests.support.require import require_module

pytestmark = pytest.mark.filterwarnings("ignore:.*has no decoys")

# English has no sounds for these, so nothing works without the flag.
PHRASES = ("включи свет", "выключи чайник", "открой окно")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A grammar, and synthetic clips in the layout of Common Voice."""
    folder, rows = tmp_path_factory.mktemp("russian"), ["client_id\tpath\tsentence"]
    (folder / "clips").mkdir()
    for number, (voice, text) in enumerate((v, t) for v in ("ru", "ru+f3") for t in PHRASES):
        soundfile.write(folder / "clips" / f"{number}.wav", speak(voice, text), 16000)
        rows.append(f"{voice}\t{number}.wav\t{text.capitalize()}.")
    (folder / "validated.tsv").write_text("\n".join(rows), encoding="utf-8")
    (folder / "phrases.txt").write_text("\n".join(PHRASES), encoding="utf-8")
    return folder


@covers("--language", "compile")
def test_compile(home, tmp_path):
    command = "compile", home / "phrases.txt", "-o", tmp_path / "b.easr"
    assert "as English" in run_main(*command).stderr
    succeed(*command, "--language", "ru")
    assert language_of_blob((tmp_path / "b.easr").read_bytes()) == "ru"


@covers("--language", "recognize eval")
def test_recognize_and_eval(home):
    flags = "--language", "ru", "--threshold", 0
    [result] = json_lines("recognize", home / "phrases.txt", home / "clips/1.wav", *flags)
    assert result["text"] == PHRASES[1]
    assert json_lines("eval", home / "phrases.txt", home, *flags)[0]["accuracy"] == 1


@covers("--language", "listen")
def test_listen(home, rig):
    rig.add_file_device(np.pad(speak("ru", PHRASES[2]), 16000), "usb")
    flags = "--language", "ru", "--threshold", 0, "--device", "usb"
    with running("listen", home / "phrases.txt", *flags) as listening:
        assert PHRASES[2] in listening.stdout.readline()


@covers("--language", "serve")
def test_serve_announces_the_language_of_its_grammar_or_blob(home, tmp_path):
    describe = require_module("wyoming.info").Describe()
    edge_asr.compile(home / "phrases.txt", blob := tmp_path / "b.easr", language="ru")
    for arguments in [blob], [home / "phrases.txt", "--language", "ru"]:
        assert ask_server(arguments, [describe])["asr"][0]["models"][0]["languages"] == ["ru"]


@covers("--language", "record")
def test_record(home, rig, write, tmp_path):
    rig.add_file_device(np.tile(np.pad(speak("de", "elf"), 12000), 2), "usb")
    grammar, folder = write("g.jsgf", "public <r> = 11..11;"), tmp_path / "corpus"
    run_cli("record", grammar, "-o", folder, "--count", 1, "--device", "usb", "--language", "de")
    rows = csv.DictReader(next(folder.glob("*.tsv")).read_text().splitlines(), delimiter="\t")
    assert [row["text"] for row in rows] == ["elf"]


@covers("--language", "lm")
def test_lm(home, tmp_path):
    command = "lm", home / "phrases.txt", "-o", tmp_path / "lm.arpa", "--merge-words", home
    assert run_main(*command).status != 0
    succeed(*command, "--language", "ru")


@covers("--language", "adapt")
def test_adapt(home, tmp_path):
    succeed("adapt", home, "-o", tmp_path / "m.eam", "--method", "map", "--language", "ru")
    assert (
        language_of_blob(edge_asr.compile(home / "phrases.txt", model=tmp_path / "m.eam")) == "ru"
    )


@covers("--language", "train")
def test_train_from_nothing(home, tmp_path):
    flags = "--jobs", 1, "--language", "ru", "--quantizer", "kmeans", "--augment", "none"
    succeed("train", home, "-o", tmp_path / "m.eam", *flags)
    recognizer = edge_asr.Recognizer(home / "phrases.txt", model=tmp_path / "m.eam", threshold=0)
    assert recognizer.recognize(home / "clips/0.wav").text == PHRASES[0]


def test_a_small_corpus_leaves_the_bundled_model_as_it_is(home, tmp_path):
    require_module("torch")
    done = succeed("train", home, "-o", tmp_path / "m.eam", "--jobs", 1, "--language", "ru")
    assert "too few to improve on multilingual" in done.stderr
    model = load_model(tmp_path / "m.eam")
    assert (model.scores == load_model("multilingual").scores).all()
    assert model.about["language"] == "ru"


def test_training_further_keeps_the_senones_and_changes_the_network(home, tmp_path, monkeypatch):
    require_module("torch")
    monkeypatch.setattr("edge_asr._train.learned.further._FEWEST_MINUTES", 0)
    monkeypatch.setattr("edge_asr._train.learned.trainer._WARM_START_EXAMPLES", 16)
    monkeypatch.setattr("edge_asr._train.learned.trainer._CALIBRATION_EXAMPLES", 8)
    edge_asr.train(home, tmp_path / "m.eam", language="ru", epochs=1, augment="none", jobs=1)
    model, start = load_model(tmp_path / "m.eam"), load_model("multilingual")
    assert model.tying.trees == start.tying.trees
    assert model.quantizer.parameters != start.quantizer.parameters
    recognizer = edge_asr.Recognizer(home / "phrases.txt", model=tmp_path / "m.eam", threshold=0)
    assert recognizer.recognize(home / "clips/0.wav").text == PHRASES[0]
