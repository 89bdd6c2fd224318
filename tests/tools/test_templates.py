import numpy as np
import pytest

from edge_asr._acoustics import SILENCE
from tools.benchmarks.templates import TemplateRecognizer, clustered


def frames(*values):
    return np.float32(values)[:, None]


def test_clustering_averages_each_kind_of_token_along_its_warp():
    rng = np.random.default_rng(0)
    shapes = [(0, 10, 20), (50, 40, 30)] * 20
    tokens = [frames(*np.repeat(shape, rng.integers(1, 4, 3))) for shape in shapes]
    tokens = [token + rng.normal(0, 1, token.shape).astype(np.float32) for token in tokens]
    templates = clustered(tokens, 4, rng)
    assert {tuple(dict.fromkeys(t.ravel().round(-1))) for t in templates} == set(shapes)


@pytest.mark.parametrize("pace", [np.s_[:], np.s_[1::2], np.repeat(range(4), 3)])
def test_words_are_built_from_segments_at_any_pace_and_with_any_template(pace):
    up, high_up, down = frames(1, 2, 3, 4), frames(11, 12, 13, 14), frames(8, 7, 6, 5)
    templates = {"up": [up, high_up], "down": [down], SILENCE: [frames(-9)]}
    pronunciations = {"hill": [("up", "down")], "dale": [("down", "up")], "moor": [("flat",)]}
    pause = frames(-9, -9, -9)
    parts = [pause, high_up[pace], down[pace], down[pace], up[pace], pause, down[pace], up[pace]]
    heard = TemplateRecognizer(templates, pronunciations).recognize(
        np.concatenate(parts), word_cost=1
    )
    assert heard == ["hill", "dale", "dale"]
