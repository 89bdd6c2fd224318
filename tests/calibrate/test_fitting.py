import numpy as np
import pytest

from edge_asr import CorpusError, Recognizer
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.scorer import EVIDENCE, Scorer
from edge_asr._calibrate.bench import MeasuringDecoder, Outcome
from edge_asr._calibrate.calibration import fit
from edge_asr._calibrate.fitting import Sample
from edge_asr._calibrate.trials import Case, Clip
from edge_asr._compile.blob import rerate_blob
from tests.support.toy import say, toy_blob, toy_model

WORDS = ["stop", "left", "right", "below"]


def heard(blob, *parts):
    clip = Clip.of((), mel_frames(say(*parts)), toy_model().quantizer)
    return clip, MeasuringDecoder(blob).measure(clip.codes, clip.levels)


def test_the_runtime_and_the_fitting_compute_the_same_confidence(tmp_path):
    weights = np.random.default_rng(0).normal(0, 0.1, (3, len(EVIDENCE))).tolist()
    scorer = Scorer(tuple({"bias": 2, **dict(zip(EVIDENCE, own, strict=True))} for own in weights))
    blob = rerate_blob(toy_blob(tmp_path, "public <a> = go (left | loft);"), scorer)
    _, measured = heard(blob, 0.3, "go", 0.2, "lxft", "z", 0.3)
    [expected] = Sample([measured.evidence], [True]).confidences(scorer)
    assert 0.1 < expected < 0.9
    assert measured.confidence == pytest.approx(expected, abs=0.015)


def test_calibration_teaches_a_credulous_model_to_reject(tmp_path):
    credulous = Scorer(({"bias": 6, "mean": 0, "lg_stretch": 0},))
    blob = rerate_blob(toy_blob(tmp_path, f"public <a> = {' | '.join(WORDS)};"), credulous)
    outcomes = []
    for word in [*WORDS, "stzq", "lezz", "rizzt", "bzzow"]:
        clip, measured = heard(blob, 0.3, word, 0.3)
        case = Case("command" if word in WORDS else "unlisted", clip)
        outcomes.append(Outcome("list", case, measured, word in WORDS))
    fitted = fit(credulous, outcomes, 0.01).scorer
    calibrated = Recognizer(rerate_blob(blob, fitted))
    assert Recognizer(blob).recognize(say(0.4, "sxxp", 0.3)).accepted
    assert not calibrated.recognize(say(0.4, "sxxp", 0.3)).accepted
    assert calibrated.recognize(say(0.4, "left", 0.3)).accepted
    assert fitted.units[0].keys() == credulous.units[0].keys()
    with pytest.raises(CorpusError, match="both right and wrong"):
        fit(credulous, outcomes[: len(WORDS)], 1)


def test_no_sample_makes_a_worse_match_more_confident():
    rows = np.zeros((2, 1, len(EVIDENCE)), np.float32)
    rows[0, 0, EVIDENCE.index("mean")] = 3
    fitted = Sample(rows, [True, False]).fit(Scorer(({"bias": 0, "mean": -1},)), np.ones(2), 0.001)
    assert fitted.units[0]["mean"] == 0
