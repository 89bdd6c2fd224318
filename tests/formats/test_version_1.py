"""Files of format 1 mean the same in every later release. They never change."""

import zlib
from pathlib import Path

import pytest

import edge_asr
from edge_asr._acoustics import load_model
from tests.formats.make import GRAMMAR
from tests.formats.sounds import sound

HERE = Path(__file__).parent
PAINT = "- - - K IY - S AA T - M UW - T UW - - -"
POWER = "- - - K IY N IY S - - -"


def assert_hears_the_commands(blob):
    recognizer = edge_asr.Recognizer(blob, threshold=0)
    assert recognizer.intents == ("paint", "power")
    paint, power = (recognizer.recognize(sound(phones)) for phones in (PAINT, POWER))
    assert (paint.text, paint.intent) == ("set añil two", "paint")
    assert paint.slots == {"color": "añil", "level": 2}
    assert [word.end for word in paint.words] == pytest.approx([1.08, 1.44, 1.8], abs=0.05)
    assert (power.text, power.intent, power.slots) == ("off", "power", {"state": "dark"})
    return paint


@pytest.mark.parametrize(
    ("name", "described", "score"),
    [
        ("cepstra", {"quantizer": "kmeans", "table_bits": 8, "nodes": 40, "arcs": 45}, 294.5),
        ("network", {"quantizer": "learned", "table_bits": 4, "nodes": 54, "arcs": 60}, 208.3),
    ],
)
def test_a_blob_decodes(name, described, score):
    blob = HERE / f"{name}-v1.easr"
    assert edge_asr.inspect(blob).items() >= (described | {"format": 1, "rows": 32}).items()
    paint = assert_hears_the_commands(blob)
    assert paint.score == pytest.approx(score, rel=0.02)
    assert edge_asr.Recognizer(blob).recognize(sound(PAINT)).text == paint.text
    unwoken = sound(POWER.replace("K IY ", ""))
    assert not edge_asr.Recognizer(blob).recognize(unwoken).accepted


@pytest.mark.parametrize(
    ("name", "checksum", "sums", "background", "chains"),
    [
        ("cepstra", 2406035215, [-11311.49, 20.8495, 4161.49], [31, 13, 11], [(25, 23), (18, 22)]),
        (
            "network",
            1871592881,
            [-11870.80, 15.7699, 3280.20],
            [27, 10, 11],
            [(28, 29, 31), (27, 29, 30)],
        ),
    ],
)
def test_a_model_loads_whole(name, checksum, sums, background, chains):
    model = load_model(HERE / f"{name}-v1.eam")
    assert zlib.crc32(model.quantizer.encode(sound(PAINT))) == checksum
    assert (model.scores.shape, model.silence_states) == ((32, 4, 16), 4)
    arrays = model.scores, model.stay, model.occupancy
    assert [array.sum() for array in arrays] == pytest.approx(sums, rel=1e-5)
    assert (len(model.garbage_states), model.garbage_states[:3].tolist()) == (28, background)
    contexts = ("M", "UW", "T", "añil"), ("<sil>", "UW", "N", "other")
    assert [model.tying.states(*context) for context in contexts] == chains
    assert (len(model.pronunciations), model.pronunciations["añil"]) == (6, [["M", "UW"]])
    assert (model.settings.beam, model.settings.word_penalty) == (39.6, 8.6)
    assert model.about["recordings"] == 60


@pytest.mark.parametrize("name", ["cepstra", "network"])
def test_a_model_compiles_and_decodes(tmp_path, name):
    (tmp_path / "lamp.jsgf").write_text(GRAMMAR, encoding="utf-8")
    model = HERE / f"{name}-v1.eam"
    assert_hears_the_commands(edge_asr.compile(tmp_path / "lamp.jsgf", model=model, wake="hey"))
