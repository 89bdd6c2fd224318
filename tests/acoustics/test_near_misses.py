"""The default model on synthetic speech. It guards against regression, and measures nothing."""

import subprocess

import numpy as np
import pytest

import edge_asr
from edge_asr._audio import SAMPLE_RATE, load
from edge_asr._corpus import read_corpus
from tests.support.cli import ROOT
from tests.support.require import require_tool

LIGHTS = ROOT / "examples/lights.jsgf"
VOICES = ("slt", "rms", "awb", "kal16")
PAUSE = np.zeros(SAMPLE_RATE, np.int16)


@pytest.fixture(scope="module")
def lights():
    return edge_asr.Recognizer(LIGHTS)


@pytest.fixture(scope="module")
def timer():
    return edge_asr.Recognizer("public <timer> = set a timer for (1..100) {m} minutes;")


@pytest.fixture
def accepted(tmp_path):
    def accepted(recognizer, text, voices=VOICES):
        """What a stream accepts, in all the voices together."""
        results, clip = [], tmp_path / "said.wav"
        for voice in voices:
            subprocess.run(
                [require_tool("flite"), "-voice", voice, "-t", text, "-o", clip], check=True
            )
            results += recognizer.stream(np.concatenate([PAUSE, load(clip), PAUSE, PAUSE]))
        return [result for result in results if result.accepted]

    return accepted


def test_a_command_is_accepted(accepted, lights):
    results = accepted(lights, "turn off the kitchen lights")
    assert [r.slots for r in results] == [{"room": "kitchen", "state": "off"}] * len(VOICES)


@pytest.mark.parametrize(
    "text",
    [
        "turn off the garage lights",
        "do not turn on the kitchen lights",
        "turn off the kitchen lights in ten minutes",
        "turn on the kitchen and bedroom lights",
    ],
)
def test_a_near_miss_switches_no_lights(accepted, lights, text):
    assert not accepted(lights, text)


def test_please_is_no_colour(accepted, lights):
    results = accepted(lights, "turn on the kitchen lights please")
    assert all(r.intent == "switch" for r in results)


@pytest.mark.parametrize("text", ["two hours", "two and a half minutes"])
def test_a_near_miss_sets_no_timer(accepted, timer, text):
    assert not accepted(timer, f"set a timer for {text}")


@pytest.mark.parametrize(("word", "number"), [("thirteen", 13), ("fifteen", 15), ("sixteen", 16)])
def test_a_teen_is_never_surely_a_ten(accepted, timer, word, number):
    voices = VOICES[:-1] if number == 15 else VOICES  # kal16 says "fifty minutes" alike.
    results = accepted(timer, f"set a timer for {word} minutes", voices)
    assert any(r.slots["m"] == number for r in results)
    assert all(r.slots["m"] == number or r.slot_confidence["m"] < 0.8 for r in results)


def test_the_first_of_two_wake_phrases_is_heard(accepted):
    recognizer = edge_asr.Recognizer(LIGHTS, wake=["hey jarvis", "computer"])
    results = accepted(recognizer, "hey jarvis turn on the lights")
    assert [result.wake for result in results] == ["hey jarvis"] * len(VOICES)


def test_audiobooks_seldom_pass_for_digits(data):
    digits = "zero | oh | one | two | three | four | five | six | seven | eight | nine"
    talk = np.concatenate([each.load() for each in read_corpus(data / "read/manifest.tsv")])
    results = edge_asr.Recognizer(f"public <digits> = ({digits})+;").stream(talk)
    assert sum(result.accepted for result in results) <= 4
