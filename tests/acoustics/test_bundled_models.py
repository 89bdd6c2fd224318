import pytest

import edge_asr
from edge_asr._corpus import read_corpus
from tests.support.cli import ROOT

LIGHTS = ROOT / "examples/lights.jsgf"
SYNTHETIC_CLIP = ROOT / "examples/lights-synthetic.flac"
COFFEE = ROOT / "tools/benchmarks/inputs/coffee.jsgf"


@pytest.mark.parametrize("model", ["english", "english-large", "english-tiny"])
def test_the_example_is_understood(model):
    result = edge_asr.Recognizer(LIGHTS, model=model).recognize(SYNTHETIC_CLIP)
    assert (result.intent, result.slots) == ("switch", {"state": "on", "room": "kitchen"})


def test_the_example_is_refused_without_its_wake_phrase():
    assert not edge_asr.Recognizer(LIGHTS, wake="computer").recognize(SYNTHETIC_CLIP).accepted


@pytest.mark.parametrize(
    ("grammar", "model", "flash", "ram"),
    [(LIGHTS, "english", 222, 32), (COFFEE, "english", 222, 32), (COFFEE, "english-tiny", 89, 16)],
)
def test_a_grammar_fits_its_models_chip_unasked(grammar, model, flash, ram):
    facts = edge_asr.inspect(edge_asr.compile(grammar, model=model))
    assert facts["blob_bytes"] <= flash * 1024 and facts["arena_bytes"] <= ram * 1024


@pytest.mark.parametrize(
    ("model", "least"), [("english", 0.85), ("english-large", 0.9), ("english-tiny", 0.85)]
)
def test_real_speakers_words_are_told_apart(data, tmp_path, model, least):
    clips = read_corpus(data / "words/manifest.tsv")
    (grammar := tmp_path / "words.txt").write_text("\n".join(sorted({c.text for c in clips})))
    recognizer = edge_asr.Recognizer(grammar, model=model, threshold=0)
    assert sum(recognizer.recognize(c.path).text == c.text for c in clips) > least * len(clips)


def test_audiobooks_switch_no_lights(data):
    recognizer, sentences = edge_asr.Recognizer(LIGHTS), read_corpus(data / "read/manifest.tsv")
    assert not any(recognizer.recognize(sentence.path).accepted for sentence in sentences)
