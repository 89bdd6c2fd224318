"""What is said instead of a command, in synthetic speech. It guards against regression."""

import pytest

from edge_asr import Recognizer
from tests.support.cli import ROOT
from tests.support.require import require_tool
from tools.benchmarks.deciding import VOICES, spoken

LIGHTS = (ROOT / "examples/lights.jsgf").read_text()
SWITCH = "turn (on | off) {s} the kitchen lights"
OVEN = "set the temperature to (50..280) {c} degrees"


@pytest.fixture
def heard(tmp_path):
    require_tool("flite")

    def heard(rule, texts, **options):
        """For each text, the results of a stream in each voice."""
        grammar = rule if "\n" in rule else f"import <edge_asr.en.*>; public <a> = {rule};"
        recognizer = Recognizer(grammar, **options)
        return [
            [list(recognizer.stream(spoken(text, voice, tmp_path))) for voice in VOICES]
            for text in texts
        ]

    return heard


def values(streams):
    return [
        [*result.slots.values()] for results in streams for result in results if result.accepted
    ]


@pytest.mark.parametrize(
    ("rule", "options", "command", "others"),
    [
        (
            SWITCH,
            {"wake": "computer"},
            "computer turn off the kitchen lights",
            [
                "computer don't turn off the kitchen lights",
                "computer do not [0.2] turn off the kitchen lights",
            ],
        ),
        (
            SWITCH,
            {"spot": True},
            "turn on the kitchen lights",
            ["so don't turn on the kitchen lights", "don't turn on the kitchen lights"],
        ),
        (
            OVEN,
            {},
            "set the temperature to two hundred forty degrees",
            ["set the temperature to forty degrees"],
        ),
        ("start self cleaning | stop", {}, "start self cleaning", ["stop self cleaning"]),
        (LIGHTS, {}, "turn off the bedroom lights", ["turn off the bathroom lights"]),
        ("yes | no", {}, "no", ["hello"]),
    ],
)
def test_the_command_is_accepted_and_its_decoys_are_not(heard, rule, options, command, others):
    right, *wrong = heard(rule, [command, *others], **options)
    assert len(values(right)) == len(VOICES)
    assert [values(streams) for streams in wrong] == [[]] * len(others)


@pytest.mark.parametrize(
    ("rule", "options", "said"),
    [
        (OVEN, {}, "set the temperature to three hundred fifty degrees"),
        ("yes | no", {}, "go"),
        (SWITCH, {"wake": "computer"}, "compute [0.3] turn off the kitchen lights"),
    ],
)
def test_a_decoy_wins_in_all_voices_but_one_that_the_model_mishears(heard, rule, options, said):
    (streams,) = heard(rule, [said], **options)
    assert len(values(streams)) <= 1


@pytest.mark.parametrize(("below_db", "accepted"), [(0, 0), (12, 0), (30, len(VOICES))])
def test_only_the_speakers_own_negation_vetoes_a_command(tmp_path, below_db, accepted):
    require_tool("flite")
    recognizer, streams = Recognizer(f"public <a> = {SWITCH};"), []
    for voice in VOICES:
        samples = spoken("do not [0.4] turn on the kitchen lights", voice, tmp_path)
        negation = samples[: len(spoken("do not", voice, tmp_path)) - 2 * 16000]
        negation[:] = negation * 10 ** (-below_db / 20)
        streams.append(list(recognizer.stream(samples)))
    assert len(values(streams)) == accepted


@pytest.mark.parametrize("model", ["english", "english-large"])
def test_please_is_no_colour(heard, model):
    (streams,) = heard(LIGHTS, ["turn on the kitchen lights please"], model=model)
    assert all(r.intent == "switch" for results in streams for r in results if r.accepted)


@pytest.mark.parametrize(
    ("rule", "said", "value", "fewest"),
    [
        ("set a timer for <duration> {s}", "set a timer for three point five minutes", 210, 4),
        ("channel [to] (1..999) {n}", "channel to a hundred", 100, 3),
        ("channel [to] (1..999) {n}", "channel two hundred", 200, 3),
        ("dial <digits> {n}", "dial one oh oh oh three", "10003", 3),
        ("dial <digits> {n}", "dial one oh three", "103", 4),
    ],
)
def test_a_number_is_read_in_so_many_voices(heard, rule, said, value, fewest):
    (streams,) = heard(rule, [said], threshold=0)
    assert values(streams).count([value]) >= fewest


def test_a_decoy_does_not_hold_back_the_answer(tmp_path):
    """One goes on from the command's end, with "please"."""
    require_tool("flite")
    recognizer, samples = (
        Recognizer("public <a> = next track;"),
        spoken("next track", "slt", tmp_path),
    )
    assert [result.text for result in recognizer.feed(samples[:-24_000])] == ["next track"]
