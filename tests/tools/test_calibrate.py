from dataclasses import replace

from edge_asr._acoustics import load_model
from edge_asr._base.executor import open_executor
from edge_asr._corpus import Utterance
from tests.support.require import require_module, require_tool
from tools.recipes.calibrate import calibrate
from tools.recipes.english.surroundings import Surroundings


def test_a_miniature_corpus_calibrates_a_model_the_same_each_time(tmp_path):
    require_tool("flite")
    require_module("torch")
    from tests.tools.miniature import SENTENCES, speak

    clips = [Utterance(tmp_path / f"{i}.wav", text) for i, text in enumerate(SENTENCES)]
    for clip in clips:
        speak(clip.path, clip.text, "rms")
    model = load_model("english-tiny")
    model = replace(model, fitted_scorer=None)
    with open_executor(1) as executor:
        first, second = (calibrate(model, clips, Surroundings([], []), executor) for _ in range(2))
    assert first.fitted_scorer == second.fitted_scorer
    assert first.fitted_scorer not in (None, model.scorer)
