"""Each kind of unit and context, from recordings to a recognizer."""

import numpy as np
import pytest

import edge_asr
from edge_asr import ModelError
from edge_asr._acoustics import load_model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.tying import ANY, SILENCE
from tests.train.speech import WORDS, misheard, speak, train, write_corpus, write_dictionary

pytestmark = [
    pytest.mark.usefixtures("small_recipe"),
    pytest.mark.filterwarnings("ignore:.*sound alike"),
]

UNRECORDED = {"seen": "S IY N", "toon": "T UW N", "scoot": "S K UW T", "knock": "N AA K"}


@pytest.mark.parametrize("context", ["none", "blend", "split"])
def test_phones_build_words_that_were_never_recorded(corpus, tmp_path, context):
    model = train(corpus, tmp_path / "m.eam", context=context)
    dictionary = write_dictionary(tmp_path / "new.dict", UNRECORDED)
    assert misheard(model, WORDS | UNRECORDED, dictionary) == []
    tying = load_model(model).tying
    variants = {tying.states(left, "IY", right, ANY) for left in "SK" for right in (SILENCE, *"KN")}
    assert (len(variants) > 1) == tying.uses_context == (context != "none")
    assert list(tmp_path.glob("*.work")) == []


@pytest.mark.parametrize("context", ["blend", "split"])
def test_the_budget_of_states_is_met(corpus, tmp_path, context):
    model = train(corpus, tmp_path / "m.eam", context=context, states=45, augment="none")
    assert edge_asr.inspect(model)["states"] == 45


def test_training_finds_the_pauses_and_the_pronunciation_that_was_said(corpus, tmp_path):
    dictionary = tmp_path / "more.dict"
    dictionary.write_text("moon K AA S\n" + (corpus.parent / "words.dict").read_text())
    model = load_model(train(corpus, tmp_path / "m.eam", dictionary=dictionary, context="none"))
    assert model.pronunciations["moon"] == [["K", "AA", "S"], ["M", "UW", "N"]]

    spoken = {word: list(map(tuple, ways)) for word, ways in model.pronunciations.items()}
    sound = speak([0.3, "M UW N", 0.3, "K AA S", "S IY", 0.3], np.random.default_rng(5))
    codes = model.quantizer.encode(sound)
    path = Aligner(model, spoken).align(["moon", "moon", "see"], codes, best_path=True)
    owners = model.tying.units_by_state()
    units = np.array([owners.get(state, "-") for state in path.states])
    changes = np.append(True, units[1:] != units[:-1])
    assert " ".join(units[changes]) == "- M UW N - K AA S IY -"
    assert np.flatnonzero(changes)[1] * model.quantizer.stride == pytest.approx(30, abs=7)


def test_demisyllables_build_unrecorded_words_and_fall_back_on_phones(corpus, tmp_path):
    model = train(corpus, tmp_path / "m.eam", units="demisyllables")
    tying = load_model(model).tying
    assert {word: tying.units(word, phones.split()) for word, phones in UNRECORDED.items()} == {
        "seen": ("S IY|", "|IY N"),
        "toon": ("T UW|", "|UW N"),
        "scoot": ("S", "K", "UW|", "|UW", "T"),
        "knock": ("N", "AA|", "|AA", "K"),
    }
    unusual = {"mm": "M", "seamoose": "S IY M UW S"}
    dictionary = write_dictionary(tmp_path / "new.dict", UNRECORDED | unusual)
    assert misheard(model, WORDS | UNRECORDED | unusual, dictionary) == []
    with pytest.raises(ModelError, match="'say' needs the sound EY"):
        tying.units("say", ["S", "EY"])


def test_a_dictionary_may_use_any_phone_set(corpus, tmp_path):
    ipa = str.maketrans({"A": "ɐ", "I": "i", "Y": "ː", "U": "u", "W": "ʷ", "S": "ʃ"})  # noqa: RUF001
    words = {word: phones.translate(ipa) for word, phones in WORDS.items()}
    dictionary = write_dictionary(tmp_path / "ipa.dict", words)
    model = train(corpus, tmp_path / "m.eam", dictionary=dictionary, augment="none")
    assert "ʃ" in edge_asr.inspect(model)["unit_names"]
    assert misheard(model, WORDS) == []


@pytest.mark.parametrize("quantizer", ["kmeans", "english"])
def test_whole_words_need_no_dictionary_in_any_language(tmp_path, quantizer):
    words = {"Свет": "S IY T", "开灯": "K AA", "Straße": "M UW N", "بند": "T AA K IY M UW"}
    corpus = write_corpus(tmp_path, words, count=24, length=1)
    model = train(corpus, tmp_path / "m.eam", units="words", quantizer=quantizer, dictionary=None)
    assert misheard(model, words) == []

    trees = load_model(model).tying.trees
    assert sorted(trees) == ["strasse", "свет", "بند", "开灯"]
    assert len(trees["开灯"]["chain"]) < len(trees["بند"]["chain"])
    with pytest.raises(ModelError, match="not trained on 'ночь'"):
        misheard(model, {"ночь": "N UW"})
