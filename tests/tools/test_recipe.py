"""The whole recipe in miniature, on synthetic speech and a random teacher."""

import shutil
from dataclasses import replace

import pytest
import soundfile

from tests.support.require import require_module, require_tool

require_module("torch")
require_module("transformers")

import edge_asr  # noqa: E402
from edge_asr._acoustics import load_model  # noqa: E402
from edge_asr._acoustics.archive import model_path  # noqa: E402
from edge_asr._base.executor import open_executor  # noqa: E402
from edge_asr._train.learned import trainer  # noqa: E402
from tests.support import espeak  # noqa: E402
from tests.tools.miniature import SENTENCES, TYPED, speak, write_inputs  # noqa: E402
from tools.recipes.english import features, head, material, stages, students  # noqa: E402
from tools.recipes.english.whisper import Transcript  # noqa: E402
from tools.recipes.models import main  # noqa: E402
from tools.recipes.options import recipe_parser  # noqa: E402

NAMES = ["english-large", "english", "english-tiny"]


def transcribe(clips, *_):
    """Stands in for Whisper, which is sure of one clip."""
    return {clip: Transcript(TYPED, 0 if clip.path.stem == "typed" else -2) for clip in clips}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    require_tool("flite")
    folder = tmp_path_factory.mktemp("recipe")
    flags = [*write_inputs(folder), "--work", str(folder / "work")]
    flags += ["--large-hours", "0.1", "--small-hours", "0.2", "--tiny-hours", "2.5"]
    with pytest.MonkeyPatch.context() as patch:
        for name, student in students.STUDENTS.items():
            shape = replace(student.shape, batch_size=2)
            patch.setitem(students.STUDENTS, name, student._replace(shape=shape))
        patch.setattr(material, "speak_rare_sounds", lambda *_: folder / "made/phrases.tsv")
        patch.setattr(material, "transcribe", transcribe)
        patch.setattr(head, "_PASSES", 150)
        patch.setattr(trainer, "_CALIBRATION_EXAMPLES", 8)
        patch.setattr(trainer, "_WARM_START_EXAMPLES", 96)
        main([*flags, "-o", str(folder / "models"), "--models", *NAMES])
        yield folder, flags


def heard(text, model):
    grammar, said = model.with_name("sentences.txt"), model.with_name("said.wav")
    grammar.write_text("\n".join(SENTENCES))
    speak(said, text, "slt")
    return edge_asr.Recognizer(grammar, model=model, threshold=0).recognize(said).text


@pytest.mark.parametrize("name", NAMES)
def test_each_model_tells_its_sentences_apart_and_says_what_it_heard(run, name):
    path = run[0] / f"models/{name}.eam"
    assert [heard(text, path) for text in SENTENCES] == SENTENCES
    about = load_model(path).about
    # Three readers of four, a clip with text, a synthetic one, and two without.
    assert about["recordings"] == 22
    assert {"synthetic", "cut_words"} <= about["hours"].keys()
    assert len(about["data_fingerprint"]) == 16


def test_a_models_transcripts_shape_neither_the_teacher_nor_the_cut_words(run):
    with open_executor(1) as executor:
        made = stages.Stages(recipe_parser(None).parse_args(run[1]), executor)
        recorded, derived = made.material.recorded, made.material.derived
        lessons = made._lessons(recorded)
    assert [clip.path.stem for clip in recorded if clip.is_model_transcribed] == ["typed"]
    assert "typed" not in {clip.path.stem for clip in [*lessons, *derived]}
    cut = {clip.words[0] for clip in derived if clip.corpus == "cut_words"}
    assert "hats" in cut and "dog" not in cut  # which the tests say alone


def test_a_second_run_repeats_no_dear_stage_and_gives_the_same_bytes(run, monkeypatch):
    folder, flags = run
    monkeypatch.delattr(features, "load_wav2vec2")
    monkeypatch.delattr(students, "Trainer")
    main([*flags, "-o", str(folder / "again"), "--models", "english"])
    again, first = (folder / name / "english.eam" for name in ("again", "models"))
    assert again.read_bytes() == first.read_bytes()


@pytest.mark.parametrize(("name", "hours"), [("english", 0.2), ("english-large", 0.1)])
def test_a_bundled_model_is_trained_further_on_its_own_senones(run, name, hours):
    before, after = load_model(name), load_model(run[0] / f"models/{name}.eam")
    assert after.quantizer.parameters != before.quantizer.parameters
    assert after.tying.trees == before.tying.trees
    added = after.about["hours_heard"] - before.about["hours_heard"]
    assert added == pytest.approx(hours)


def test_with_no_teacher_a_clip_without_a_sure_transcript_is_left_out(run, tmp_path, monkeypatch):
    monkeypatch.delattr(stages, "extract_features")
    main([*run[1], "--teacher-hours", "0", "--models", "english", "-o", str(tmp_path)])
    about = load_model(tmp_path / "english.eam").about
    assert (about["recordings"], about["hours_labelled_by_teacher"]) == (21, 0)


def test_with_no_hours_a_model_keeps_its_network(run, tmp_path):
    flags = ["--further", str(run[0] / "models"), "--small-hours", "0", "--models", "english"]
    main([*run[1], *flags, "-o", str(tmp_path)])
    again, first = (load_model(folder / "english.eam") for folder in (tmp_path, run[0] / "models"))
    assert again.quantizer.parameters == first.quantizer.parameters
    assert (again.scores == first.scores).all() and again.about == first.about


def test_a_multilingual_model_is_made_from_its_english_one(run, tmp_path, monkeypatch):
    texts = ["der Fisch schwimmt im Meer", "wir kaufen frisches Brot", "mach bitte das Licht aus"]
    texts += ["heute scheint die Sonne", "sie liest ein gutes Buch", "unser Hund zählt bis acht"]
    (clips := tmp_path / "languages/de/clips").mkdir(parents=True)
    rows = ["client_id\tpath\tsentence"]
    for number, text in enumerate(texts * 7):
        said = espeak.speak("de", text) * (1 - number / 100)
        soundfile.write(clips / f"{number}.wav", said.astype("int16"), 16000)
        rows.append(f"v{number // len(texts)}\t{number}.wav\t{text}")
    clips.with_name("validated.tsv").write_text("\n".join(rows))
    monkeypatch.setattr("tools.recipes.multilingual.stages._PIECE_EXAMPLES", 64)
    for name, steps in {"_FRAME_STEPS": 100, "_STEPS": 120, "_COARSE_STEPS": 10}.items():
        monkeypatch.setattr(f"tools.recipes.multilingual.tables.{name}", steps)
    shutil.copy(model_path("english"), tmp_path)
    flags = ["--languages", str(tmp_path / "languages"), "--models", "multilingual"]
    flags += ["--table-hours", "1", "--multilingual-hours", "0.2", "--senones", "160"]
    main([*run[1], *flags, "-o", str(tmp_path)])
    (grammar := tmp_path / "sentences.txt").write_text("\n".join(texts))
    model = tmp_path / "multilingual.eam"
    recognizer = edge_asr.Recognizer(grammar, model=model, language="de", threshold=0)
    assert [recognizer.recognize(espeak.speak("de", text)).text for text in texts] == texts
    assert load_model(model).about["hours"].keys() == {"de", "en"}


@pytest.mark.parametrize(
    ("flags", "cause"), [([], "need --languages"), (["--languages", "x"], "english.eam, which")]
)
def test_a_multilingual_model_is_refused_without_its_inputs(run, tmp_path, capsys, flags, cause):
    with pytest.raises(SystemExit):
        main([*run[1], *flags, "-o", str(tmp_path), "--models", "multilingual"])
    assert cause in capsys.readouterr().err


def test_training_further_never_replaces_what_it_started_from(run, capsys):
    models = str(run[0] / "models")
    for flags in (["--further", models, "-o", models], ["-o", str(model_path("english").parent)]):
        with pytest.raises(SystemExit):
            main([*run[1], *flags])
        assert "another folder" in capsys.readouterr().err


def test_models_of_two_runs_are_not_trained_further_together(run, tmp_path):
    shutil.copy(model_path("multilingual-large"), tmp_path / "english-large.eam")
    shutil.copy(model_path("english"), tmp_path)
    flags = ["--further", str(tmp_path), "-o", str(tmp_path / "new"), "--models", "english"]
    with pytest.raises(edge_asr.ModelError, match="not of one run"):
        main([*run[1], *flags])


def test_test_data_under_another_name_is_refused(run, tmp_path):
    folder, flags = run
    shutil.copy(folder / "tests/read/7-1-0.flac", tmp_path / "99-1-0.flac")
    with pytest.raises(edge_asr.CorpusError, match=r"99-1-0\.flac: is test data"):
        main([*flags, "-o", str(tmp_path), "--librispeech", str(tmp_path), "--models", "english"])
