import numpy as np

from edge_asr._acoustics import load_model
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._audio import load
from edge_asr._base.executor import open_executor
from edge_asr._calibrate.trials import Clip
from tests.support.require import require_module, require_tool


def stream(text):
    return Clip(tuple(text.split()), np.zeros((0, 1), np.uint8), np.zeros(0, np.uint8))


def test_phrases_are_long_known_and_apart():
    require_module("torch")
    from edge_asr._acoustics import load_model
    from tools.recipes.spotting_trials import make_trials

    streams = [stream("go to the xqzzy window and paint it yellow"), stream("up"), stream("")]
    [trial] = make_trials(load_model(), streams)
    words = [word for phrase in trial.phrases for word in phrase]
    assert len(words) == len(set(words)) > 1
    assert "xqzzy" not in words and ("go",) not in trial.phrases
    assert all(" ".join(phrase) in " ".join(streams[0].words) for phrase in trial.phrases)
    assert [other.words for other in trial.others] == [("up",), ()]


def test_a_phrase_is_right_in_its_own_talk_and_wrong_in_any_other(tmp_path):
    require_tool("flite")
    require_module("torch")
    from tests.tools.miniature import speak
    from tools.recipes.spotting_trials import spotting_outcomes

    model, streams = load_model("english"), []
    for text in ["the painter finished dinner early", "a printer furnished thinner curly paper"]:
        speak(tmp_path / "talk.wav", text, "rms")
        mel = mel_frames(np.pad(load(tmp_path / "talk.wav"), 8000))
        streams.append(Clip.of(tuple(text.split()), mel, model.quantizer))
    with open_executor(1) as executor:
        outcomes = spotting_outcomes(model, streams, executor)
    assert {outcome.is_right for outcome in outcomes} == {False, True}
    for outcome in outcomes:
        assert outcome.is_right == (set(outcome.measured.words) <= set(outcome.case.clip.words))
