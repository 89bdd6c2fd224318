import numpy as np
import pytest

import edge_asr
from edge_asr._acoustics import load_model
from tests.train.speech import WORDS, misheard, speak, train, write_corpus

pytestmark = pytest.mark.usefixtures("small_recipe")


def test_a_trained_model_is_calibrated_to_reject_near_misses(tmp_path):
    corpus = write_corpus(tmp_path, count=96)
    dictionary = tmp_path / "words.dict"
    calibrated = train(corpus, tmp_path / "calibrated.eam")

    def accepted(model, sentences):
        rule = "public <a> = moon (see | too) noose tot;"
        recognizer = edge_asr.Recognizer(rule, model=model, dictionary=dictionary)
        rng = np.random.default_rng(1)
        said = ([0.3, *(WORDS[word] for word in text.split()), 0.3] for text in sentences)
        return sum(recognizer.recognize(speak(parts, rng)).accepted for parts in said)

    near_misses = ["moon ma noose tot", "keen moon see noose tot", "moon too noose tot seek"]
    assert misheard(calibrated, WORDS, dictionary) == []
    assert accepted(calibrated, ["moon see noose tot", "moon too noose tot"]) == 2
    assert accepted(calibrated, near_misses) == 0
    assert load_model(calibrated).fitted_scorer is not None


def test_a_small_corpus_has_nothing_to_spare_and_gets_the_usual_scorer(corpus, tmp_path):
    assert load_model(train(corpus, tmp_path / "small.eam")).fitted_scorer is None
