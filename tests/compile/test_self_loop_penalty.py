from dataclasses import replace

import numpy as np
import pytest

from edge_asr import Recognizer
from edge_asr._acoustics.archive import pack_model, unpack_model
from tests.support.toy import pack, say, toy_graph, toy_model


def penalised(model, nats):
    return replace(model, settings=replace(model.settings, self_loop_penalty=nats))


def recognize(folder, model, rules, *parts):
    (folder / "b.easr").write_bytes(pack(toy_graph(folder, f"public <say> = {rules};"), model))
    return Recognizer(folder / "b.easr", threshold=0).recognize(say(0.3, *parts, 0.3))


@pytest.mark.parametrize(("nats", "heard"), [(0, "am"), (3, "anm")])
def test_a_long_sound_goes_to_the_word_with_more_states_for_it(tmp_path, nats, heard):
    scores = toy_model().scores.copy()
    scores[14] = scores[13] - 1  # N sounds like M, but fits a little worse.
    model = penalised(replace(toy_model(), scores=scores), nats)
    assert recognize(tmp_path, model, "am | anm", "aammmm").text == heard


def test_silence_and_the_garbage_model_gain_nothing_on_speech_of_the_usual_pace(tmp_path):
    # A letter lasts four frames in two states, so half of all frames are self-loops.
    results = [recognize(tmp_path, penalised(toy_model(), n), "agmsy", "agmsy") for n in (0, 3)]
    assert results[1].score == pytest.approx(results[0].score, abs=8)
    assert np.allclose(*[(result.start, result.end) for result in results], atol=0.021)


def test_a_model_file_keeps_it():
    assert unpack_model(pack_model(penalised(toy_model(), 3)), "m").settings.self_loop_penalty == 3
