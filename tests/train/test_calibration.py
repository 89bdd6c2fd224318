from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from edge_asr import CorpusError, Recognizer
from edge_asr._acoustics.settings import CONFIDENCE_FEATURES
from edge_asr._train.calibration import MeasuringDecoder, calibrate, fit_logistic
from tests.support.toy import pack, say, toy_graph, toy_model

WORDS = ["stop", "left", "right", "below"]


def with_settings(graph, settings):
    return pack(graph, replace(toy_model(), settings=settings))


def measure(blob, *parts):
    return MeasuringDecoder(blob).measure(toy_model().quantizer.encode(say(*parts)))


def test_the_runtime_computes_the_logistic_of_the_features(tmp_path):
    weights = (1.0, -0.3, -0.1, -0.05, 0.2, 0.1, -1.0, -0.4, -0.1, 0.3, -0.2)
    settings = replace(toy_model().settings, confidence=weights, word_confidence=weights)
    blob = with_settings(toy_graph(tmp_path, "public <a> = go left;"), settings)
    sentence, features, word_features = measure(blob, 0.3, "go", 0.2, "lxft", "z", 0.3)
    expected = expit(weights[0] + np.vstack([features, word_features]) @ weights[1:])
    found = [sentence.confidence, *(word.confidence for word in sentence.words)]
    assert found == pytest.approx(expected, abs=0.01)
    named = dict(zip(CONFIDENCE_FEATURES, features, strict=True))
    seconds = sum(word.end - word.start for word in sentence.words)
    assert named["brevity"] == pytest.approx(1 / seconds, abs=0.01)
    assert named["pace"] == pytest.approx(12 / (50 * seconds), abs=0.01)
    assert named["worst_word"] > named["mean"] > 0


def test_calibration_teaches_a_credulous_model_to_reject(tmp_path):
    graph = toy_graph(tmp_path, f"public <a> = {' | '.join(WORDS)};")
    credulous = replace(toy_model().settings, confidence=(9.0, *[0.0] * len(CONFIDENCE_FEATURES)))
    blob = with_settings(graph, credulous)
    clips = [(word, [word]) for word in WORDS] + [
        (w, []) for w in ("stun", "loaf", "rugby", "bzzow")
    ]
    decodes = [(measure(blob, 0.3, word, 0.3), said) for word, said in clips]
    calibrated = Recognizer(with_settings(graph, calibrate(credulous, decodes)))
    assert Recognizer(blob).recognize(say(0.4, "swab", 0.3)).accepted
    assert not calibrated.recognize(say(0.4, "swab", 0.3)).accepted
    assert calibrated.recognize(say(0.4, "left", 0.3)).accepted


def test_calibration_needs_both_kinds():
    with pytest.raises(CorpusError, match="both right and wrong"):
        fit_logistic(np.ones((3, len(CONFIDENCE_FEATURES))), [])
