from dataclasses import replace
from types import SimpleNamespace

from edge_asr._acoustics import load_model
from edge_asr._audio import load
from tests.support.require import require_module, require_tool
from tools.recipes.english import penalties
from tools.recipes.english.minimal_pairs import Trial


def test_penalties_that_add_or_lose_words_are_not_chosen(tmp_path, monkeypatch):
    require_tool("flite")
    require_module("torch")
    from tests.tools.miniature import SENTENCES, speak

    trials = []
    for text in SENTENCES:
        speak(tmp_path / "said.wav", text, "rms")
        clip, sounds = SimpleNamespace(words=text.split()), {"quiet": load(tmp_path / "said.wav")}
        trials.append(Trial(clip, [[word, "zebra"] for word in clip.words], sounds))
    monkeypatch.setattr(penalties, "_SELF_LOOP_PENALTIES", (2.0, 14.0))
    monkeypatch.setattr(penalties, "_WORD_PENALTIES", (90.0, 5.0))
    model = load_model("english")
    chosen = penalties.with_best_penalties(model, trials).settings
    assert chosen == replace(model.settings, self_loop_penalty=2.0, word_penalty=5.0)
