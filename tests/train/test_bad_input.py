import shutil
import sys

import numpy as np
import pytest
import soundfile

import edge_asr
from edge_asr import EdgeAsrError, EdgeAsrWarning
from edge_asr._cli import main
from tests.support.cli import run_cli
from tests.train.speech import RATE, WORDS, misheard, speak, train, write_corpus

pytestmark = pytest.mark.usefixtures("small_recipe")


@pytest.fixture
def folder(corpus, tmp_path, monkeypatch):
    """A copy of the corpus, as the working directory."""
    monkeypatch.chdir(shutil.copytree(corpus.parent, tmp_path / "corpus"))
    return tmp_path / "corpus"


def add_rows(folder, rows):
    with (folder / "corpus.tsv").open("a", encoding="utf-8") as manifest:
        manifest.writelines(f"{name}\t{text}\n" for name, text in rows.items())


def test_each_bad_recording_is_reported_once_and_the_rest_are_learned(folder):
    (folder / "text.wav").write_text("not audio")
    soundfile.write("empty.wav", np.zeros(0), RATE)
    soundfile.write("brief.wav", speak(["S"], np.random.default_rng(0)), RATE)
    soundfile.write("long.flac", np.zeros(121 * RATE), RATE)
    soundfile.write("pause.wav", speak([1.0], np.random.default_rng(0)), RATE)
    causes = {
        "missing.wav": "No such file",
        "text.wav": "audio",
        "empty.wav": "does not fit its transcript",
        "brief.wav": "does not fit its transcript",
        "long.flac": "over 120 s",
    }
    add_rows(folder, dict.fromkeys(causes, "moon seek keen noose " * 3) | {"pause.wav": ""})
    with pytest.warns(EdgeAsrWarning) as caught:
        model = train(folder / "corpus.tsv", folder / "m.eam")
    messages = [str(warning.message) for warning in caught]
    assert len(messages) == len(causes)
    for name, cause in causes.items():
        assert any(m.startswith(f"{folder / name}: skipped: ") and cause in m for m in messages)
    assert edge_asr.inspect(model)["about"]["recordings"] == 41
    assert misheard(model, WORDS) == []


def test_a_recording_with_a_word_that_cannot_be_pronounced_is_skipped(folder):
    add_rows(folder, {shutil.copy("0.wav", "foreign.wav"): "see 开灯"})
    with pytest.warns(EdgeAsrWarning, match="foreign.wav: skipped: cannot pronounce '开灯'"):
        model = train(folder / "corpus.tsv", folder / "m.eam", augment="none")
    assert edge_asr.inspect(model)["about"]["recordings"] == 40


def test_a_whole_word_with_no_usable_recording_is_not_offered(tmp_path):
    corpus = write_corpus(tmp_path, count=16, length=1)
    add_rows(tmp_path, {"missing.wav": "ghost"})
    with pytest.warns(EdgeAsrWarning, match="missing.wav|'ghost' is left out"):
        model = train(corpus, tmp_path / "m.eam", units="words", quantizer="kmeans")
    assert edge_asr.inspect(model)["unit_names"] == sorted(WORDS)


def test_an_unreadable_noise_is_reported(folder):
    (folder / "noise").mkdir()
    (folder / "noise" / "README").write_text("fans")
    soundfile.write("noise/fan.wav", np.random.default_rng(0).normal(0, 0.1, RATE), RATE)
    with pytest.warns(EdgeAsrWarning, match="README.*not used as noise") as caught:
        train(folder / "corpus.tsv", folder / "m.eam", noise="noise", augment="room")
    assert len(caught) == 1


def refusal(arguments, capsys):
    """The exit status, and the error, which is the last line and the only one of its kind."""
    try:
        status = main(["train", "--jobs", "1", "-o", "m.eam", *arguments.split()])
    except SystemExit as stop:
        status = stop.code
    out, err = capsys.readouterr()
    *warnings, error = err.splitlines()
    assert not out and all(line.startswith("edge-asr: warning: ") for line in warnings)
    assert error.startswith("edge-asr: error: ")
    return status, error


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("", 2, "CORPUS"),
        ("corpus.tsv --units letters", 2, "invalid choice"),
        ("corpus.tsv --states 0", 2, "above 0"),
        ("corpus.tsv --seed -1", 1, "seed"),
        ("corpus.tsv --units words --context split", 1, "needs phones"),
        ("corpus.tsv --units demisyllables --context blend", 1, "needs phones"),
        ("corpus.tsv --quantizer learned --context blend", 1, "use split"),
        ("corpus.tsv --size large", 1, "--size is for --quantizer learned"),
        ("corpus.tsv --epochs 3", 1, "is for --quantizer learned"),
        ("corpus.tsv --quantizer learned --epochs nan", 1, "above 0"),
        ("corpus.tsv --clusters 1", 1, "at least 2"),
        ("corpus.tsv -o absent/m.eam", 1, "absent/m.eam: cannot write"),
        ("corpus.tsv -o .", 1, "cannot write"),
        ("corpus.tsv --dict absent.dict", 1, "absent.dict"),
        ("corpus.tsv --noise absent", 1, "absent: no recordings of noise"),
        ("absent.tsv", 1, "absent.tsv"),
    ],
)
def test_a_bad_request_is_one_line_and_leaves_nothing(folder, capsys, arguments, status, message):
    before = set(folder.iterdir())
    found, error = refusal(arguments, capsys)
    assert found == status and message in error
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ("path\n0.wav\n", "no transcript"),
        ("path\ttext\n0.wav\t\n", "no words to learn"),
        ("path\ttext\n0.wav\t开灯\n", "try --units words"),
        ("path\ttext\nmissing.wav\tsee\n", "no readable recording"),
        ("path\ttext\n0.wav\t" + "moon " * 99, "no recording fits its transcript"),
    ],
    ids=["untranscribed", "blank", "unpronounceable", "unreadable", "unalignable"],
)
def test_a_useless_corpus_is_refused_and_the_old_model_stays(folder, capsys, manifest, message):
    (folder / "bad.tsv").write_text(manifest, encoding="utf-8")
    (folder / "m.eam").write_bytes(b"PK\3\4old")
    status, error = refusal("bad.tsv", capsys)
    assert status == 1 and message in error
    assert (folder / "m.eam").read_bytes() == b"PK\3\4old"
    assert not (folder / "m.eam.work").exists()


@pytest.mark.parametrize("name", ["corpus.tsv", "words.dict", "0.wav"])
def test_the_model_never_replaces_an_input(folder, capsys, name):
    before = (folder / name).read_bytes()
    assert refusal(f"corpus.tsv --dict words.dict -o {name}", capsys)[0] == 1
    assert (folder / name).read_bytes() == before


def test_the_learned_quantizer_names_the_extra_that_it_needs(folder, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "[learned]" in refusal("corpus.tsv --quantizer learned", capsys)[1]


def test_python_callers_get_the_choices_too(corpus, tmp_path):
    with pytest.raises(EdgeAsrError, match="augment must be one of none, voice, room, not 'loud'"):
        train(corpus, tmp_path / "m.eam", augment="loud")


def test_the_command_trains_on_several_corpora_in_silence(folder):
    (folder / "phrases" / "see_too").mkdir(parents=True)
    sound = speak([0.2, "S IY T UW", 0.2], np.random.default_rng(0))
    soundfile.write("phrases/see_too/1.wav", sound, RATE)
    inputs = [folder / "corpus.tsv", folder / "phrases", "--dict", folder / "words.dict"]
    options = ["--augment", "none", "--context", "split", "--seed", 3, "--jobs", 1]
    done = run_cli("train", *inputs, *options, "-o", folder / "m.eam")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    about = edge_asr.inspect(folder / "m.eam")["about"]
    assert (
        about.items()
        >= {"context": "split", "augment": "none", "seed": 3, "recordings": 41}.items()
    )
