from dataclasses import replace

import numpy as np
import pytest

from edge_asr import CorpusError, Recognizer
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.settings import SENTENCE_FEATURES, WORD_FEATURES, weights_of
from edge_asr._calibrate.bench import Measured, MeasuringDecoder, Outcome
from edge_asr._calibrate.calibration import DEFAULT_THRESHOLD, fit, usual_settings
from edge_asr._calibrate.fitting import FACTORS, Sample
from edge_asr._calibrate.trials import Case, Clip
from edge_asr._compile.blob import rerate_blob
from tests.support.rated import rated_blob, rated_model
from tests.support.toy import say

WORDS = ["stop", "left", "right", "below"]


def clip(*parts):
    return Clip.of((), mel_frames(say(*parts)), rated_model().quantizer)


def test_the_runtime_and_the_fitting_compute_the_same_confidence(tmp_path):
    rng = np.random.default_rng(0)
    weights = {factor: (2.0, *rng.normal(0, 0.04, 10).tolist()) for factor in FACTORS}
    settings = replace(rated_model().settings, **weights)
    blob = rerate_blob(rated_blob(tmp_path, "public <a> = go (left | loft);"), settings)
    measured = MeasuringDecoder(blob).measure(*clip(0.3, "go", 0.2, "lxft", "z", 0.3)[1:])
    [expected] = Sample([measured.features], [True], np.ones(1)).confidences(settings)
    assert 0.1 < expected < 0.9
    assert measured.confidence == pytest.approx(expected, abs=0.015)


def test_calibration_teaches_a_credulous_model_to_reject(tmp_path):
    credulous = replace(
        rated_model().settings,
        confidence=weights_of(SENTENCE_FEATURES, 6),
        word_confidence=weights_of(WORD_FEATURES, 6),
        margin_confidence=weights_of(WORD_FEATURES, 6),
        surroundings_confidence=weights_of(WORD_FEATURES, 6),
    )
    blob = rerate_blob(rated_blob(tmp_path, f"public <a> = {' | '.join(WORDS)};"), credulous)
    outcomes = []
    for word in [*WORDS, "stzq", "lezz", "rizzt", "bzzow"]:
        case = Case("command" if word in WORDS else "unlisted", clip(0.3, word, 0.3))
        measured = MeasuringDecoder(blob).measure(*case.clip[1:])
        outcomes.append(Outcome("list", case, measured, word in WORDS))
    calibrated = Recognizer(rerate_blob(blob, fit(credulous, outcomes, 0.01).settings))
    assert Recognizer(blob).recognize(say(0.4, "sxxp", 0.3)).accepted
    assert not calibrated.recognize(say(0.4, "sxxp", 0.3)).accepted
    assert calibrated.recognize(say(0.4, "left", 0.3)).accepted
    rated = [outcome for outcome in outcomes if outcome.measured]
    sample = Sample(
        [o.measured.features for o in rated], [o.is_right for o in rated], np.ones(len(rated))
    )
    partly = sample.fit(credulous, 0.01, free=["confidence"])
    assert partly != credulous == replace(partly, confidence=credulous.confidence)
    with pytest.raises(CorpusError, match="both right and wrong"):
        fit(credulous, outcomes[: len(WORDS)], 1)


def test_the_more_right_sentences_may_be_lost_the_fewer_near_misses_pass():
    rng, outcomes = np.random.default_rng(0), []
    for kind in ["command", "other word"] * 1000:
        features = np.zeros((4, len(WORD_FEATURES)), np.float32)
        features[3, WORD_FEATURES.index("log_stretch")] = rng.normal(3 if kind == "command" else 5)
        measured = Measured(("go",), 0, features)
        outcomes.append(Outcome("sentences", Case(kind, None), measured, kind == "command"))
    passed = []
    for most in (0.03, 0.1):
        fitted = fit(usual_settings(rated_model()), outcomes, most_sentence_loss=most)
        right, wrong = (fitted.confidences >= DEFAULT_THRESHOLD).reshape(-1, 2).mean(axis=0)
        assert 1 - right <= most
        passed.append(wrong)
    assert passed[1] < passed[0] - 0.1
