import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import edge_asr
from edge_asr import EdgeAsrError, EdgeAsrWarning, ModelError, Recognizer, Result
from edge_asr._acoustics import load_model, save_model
from edge_asr._base.executor import open_executor
from edge_asr._corpus import read_corpus
from edge_asr._recognize.rescore.decoder import reordered
from edge_asr._recognize.rescore.kinds import KINDS, Weights
from edge_asr._train.hmm import Run
from edge_asr._train.rescorers import fit_rescorer
from edge_asr._train.workspace import Workspace
from tests.support.chords import write_chord_inputs
from tests.support.cli import run_cli
from tests.support.rescoring import write_corpus
from tests.support.toy import LETTERS, RATE, say, toy_model

pytestmark = pytest.mark.filterwarnings("ignore:.*sound alike")

RULES = "#JSGF V1.0;\ngrammar g;\npublic <pet> = (cat | cot) {name};"
CAT = say(0.4, "cat", 0.4)
LOW = 0.1  # The first pass knows that it cannot tell the two words apart.


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A first pass that takes every "a" for an "o", and each kind of rescorer on it."""
    folder = tmp_path_factory.mktemp("rescore")
    scores, (a, o) = toy_model().scores.copy(), (1 + LETTERS.index(c) for c in "ao")
    scores[[a, o], 0, a] = -0.2, 0
    grammar, path = write_chord_inputs(folder, RULES, replace(toy_model(), scores=scores))
    edge_asr.compile(grammar, folder / "pets.easr", model=path)
    clips = [(word, say(0.3 + n / 300, word, 0.3)) for word in ("cat", "cot") for n in range(6)]
    corpus, pronunciations = (
        read_corpus(write_corpus(folder, clips)),
        {w: [tuple(w)] for w, _ in clips},
    )
    with open_executor(1) as executor:
        run = Run(corpus, pronunciations, None, executor, Workspace(folder / "work", None))
        for kind in KINDS:
            save_model(fit_rescorer(load_model(path), kind, run), folder / f"{kind}.eam")
    return folder


def open_pets(folder, model="segment.eam", **options):
    return Recognizer(folder / "pets.easr", rescore=folder / model, threshold=LOW, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_a_rescorer_mends_what_the_first_pass_mishears(folder, kind):
    assert Recognizer(folder / "pets.easr", threshold=LOW).recognize(CAT).text == "cot"
    recognizer = open_pets(folder, f"{kind}.eam")
    result = recognizer.recognize(CAT)
    assert (result.text, result.slots, result.alternatives) == ("cat", {"name": "cat"}, ())
    assert recognizer.recognize(say(0.4, "cot", 0.4)).text == "cot"


def test_the_list_is_in_the_order_of_the_new_scores(folder):
    result = open_pets(folder, nbest=2).recognize(CAT)
    assert [other.text for other in result.alternatives] == ["cot"]
    assert result.score > result.alternatives[0].score


def test_a_stream_is_rescored_alike_in_any_chunks_after_old_audio_is_dropped(folder):
    audio = say(0.5, "cat", 62, "cot", 1, "cat", 0.1)
    recognizer, outcomes = open_pets(folder), []
    for chunk in (len(audio), 1111):
        fed = [recognizer.feed(audio[at : at + chunk]) for at in range(0, len(audio), chunk)]
        outcomes.append([result for results in fed for result in results] + recognizer.finish())
    assert [result.text for result in outcomes[0]] == ["cat", "cot", "cat"]
    assert outcomes[0] == outcomes[1]


def test_rescoring_neither_accepts_nor_rejects(folder):
    assert open_pets(folder).recognize(say(1)).reason == "no_speech"
    hypotheses = [Result(True, "sure"), Result(False, "doubtful"), Result(True, "unaligned")]
    ranked = reordered(hypotheses, np.array([0, 50, -np.inf]), Weights(1, 0))
    assert [hypothesis.text for hypothesis in ranked] == ["sure", "doubtful"]


def test_a_word_that_the_rescorer_cannot_say_leaves_the_list_alone(folder):
    save_model(replace(load_model(folder / "segment.eam"), pronunciations={}), folder / "mute.eam")
    with pytest.warns(EdgeAsrWarning, match="cannot say 'cot'"):
        assert open_pets(folder, "mute.eam").recognize(CAT).text == "cot"


def test_a_model_without_a_rescorer_is_refused(folder):
    with pytest.raises(ModelError, match=r"toy\.eam: the model has no rescorer"):
        open_pets(folder, "toy.eam")


@pytest.mark.parametrize(
    ("kind", "name", "damage"),
    [
        ("segment", "means", lambda array: array[:5]),
        ("segment", "whiteners", lambda array: -array),
        ("segment", "durations", lambda array: array * np.nan),
        ("rate-envelope", "switches", lambda array: array[:2]),
        ("rate-envelope", "stay", lambda array: array + 1),
        ("regression-envelope", "units", lambda array: array + 99),
    ],
)
def test_a_damaged_rescorer_is_refused(folder, kind, name, damage):
    model = load_model(folder / f"{kind}.eam")
    model.rescorer[name] = damage(model.rescorer[name])
    save_model(model, folder / "damaged.eam")
    with pytest.raises(ModelError, match="rescorer is damaged"):
        open_pets(folder, "damaged.eam")


def test_the_command_line_and_eval_rescore(folder):
    soundfile.write(folder / "cat.wav", CAT, RATE)
    blob, model = folder / "pets.easr", folder / "segment.eam"
    done = run_cli(
        "recognize", blob, folder / "cat.wav", "--rescore", model, "--threshold", LOW, "--json"
    )
    assert json.loads(done.stdout)["text"] == "cat"
    errors = [
        edge_asr.evaluate(blob, folder / "corpus.tsv", rescore=each, threshold=LOW)["word_error"]
        for each in (None, model)
    ]
    assert errors == [0.5, 0]


def test_eval_gives_the_rescorer_the_dictionary_of_its_grammar(folder):
    save_model(replace(load_model(folder / "segment.eam"), pronunciations={}), folder / "bare.eam")
    (folder / "pets.dic").write_text("cat c a t\ncot c o t\n")
    files = {"model": "toy.eam", "dictionary": "pets.dic", "rescore": "bare.eam"}
    options = {name: folder / file for name, file in files.items()}
    figures = edge_asr.evaluate(folder / "grammar", folder / "corpus.tsv", threshold=LOW, **options)
    assert figures["word_error"] == 0


def test_eval_refuses_a_model_without_a_rescorer_by_name(folder):
    done = run_cli(
        "eval", folder / "pets.easr", folder / "corpus.tsv", "--rescore", folder / "toy.eam"
    )
    assert done.returncode == 1 and "toy.eam: the model has no rescorer" in done.stderr


def test_train_adds_a_rescorer_and_writes_cluster_models(folder):
    options = ["--units", "words", "--augment", "none", "--jobs", 1, "-o", folder / "own.eam"]
    options += ["--quantizer", "kmeans", "--rescorer", "segment", "--clusters", 2]
    done = run_cli("train", folder / "corpus.tsv", *options)
    assert done.returncode == 0, done.stderr
    models = [folder / f"own-{number}.eam" for number in (1, 2)]
    blobs = [edge_asr.compile(folder / "grammar", model=model) for model in models]
    assert blobs[0] != blobs[1]
    assert Recognizer(blobs, threshold=0, rescore=folder / "own.eam").recognize(CAT).text == "cat"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rescorer": "oracle"}, "one of segment"),
        ({"rescorer": "segment", "quantizer": "learned"}, "kmeans"),
        ({"rescorer": "segment", "units": "words"}, "add --quantizer kmeans"),
        ({"clusters": 1}, "at least 2"),
        ({"clusters": 2, "quantizer": "learned"}, "kmeans"),
    ],
)
def test_train_refuses_what_it_cannot_do(folder, options, message):
    with pytest.raises(EdgeAsrError, match=message):
        edge_asr.train(folder / "corpus.tsv", folder / "never.eam", **options)
