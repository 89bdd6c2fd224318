"""Files of format 3 keep their meaning, down to each number of the scorer."""

from pathlib import Path

import edge_asr
from edge_asr._acoustics import load_model
from tests.formats.sounds import sound
from tests.formats.test_version_1 import PAINT, assert_hears_the_commands

HERE = Path(__file__).parent


def test_a_blob_gives_the_same_confidences():
    paint = assert_hears_the_commands(HERE / "scored-v3.easr")
    assert (paint.score, paint.confidence) == (207.75, 0.7413)
    assert paint.slot_confidence == {"color": 0.9059, "level": 0.9076}
    spotter = edge_asr.Recognizer(HERE / "scored-v3.easr", spot=True, threshold=0.01)
    assert [result.confidence for result in spotter.stream(sound(PAINT))] == [0.7265]


def test_a_model_keeps_its_scorer():
    scorer = load_model(HERE / "scored-v3.eam").fitted_scorer
    assert (scorer.scale, scorer.far_ms, scorer.sure_speech, scorer.wake_odds) == (0.25, 500, 3, 3)
    assert [unit["talker"] for unit in scorer.units] == [-0.015, -0.028]
