import numpy as np
import pytest
from edge_asr._native import lib

from edge_asr import Recognizer
from edge_asr._runtime.decoder import Decoder
from tests.support.chords import network_model
from tests.support.toy import RATE, TALK, quiet, say, toy_blob

RULES = """
public <order> = get (tea | milk){drink} [with (jam | ham){side}];
public <stop> = stop;
public <yes> = yes;
"""


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    return toy_blob(tmp_path_factory.mktemp("toy"), RULES)


def heard(blob, *parts, **options):
    return [r.text or r.reason for r in Recognizer(blob, **options).stream(say(*parts))]


def delay(blob, command, **options):
    """Seconds from the end of the sound to the result."""
    recognizer = Recognizer(blob, **options)
    assert recognizer.feed(say(1.0, command)) == []
    return next(n for n in range(1, 900) if recognizer.feed(quiet(0.01, n))) / 100


def test_the_wait_depends_on_what_can_follow(blob):
    assert delay(blob, "stop") <= 0.3
    assert 1.65 <= delay(blob, "get tea") <= 1.85
    assert 1.65 <= delay(blob, "get") <= 1.85


def test_timeouts_can_be_set(blob):
    assert 0.55 <= delay(blob, "stop", complete_pause=0.6) <= 0.7
    assert 0.25 <= delay(blob, "get tea", extensible_pause=0.3) <= 0.4
    assert 1.95 <= delay(blob, "get tea", extensible_pause=2) <= 2.1
    assert 2.95 <= delay(blob, "get", incomplete_pause=3) <= 3.1


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (("get", 1.2, "tea"), ["get tea"]),
        (("get tea", 1.5, "with jam"), ["get tea with jam"]),
        (("get tea", 1.9, "with jam"), ["get tea", "low_confidence"]),
        (("get tea", 0.3, "stop", 0.3, "yes"), ["get tea", "stop", "yes"]),
        (("get tea with", 0.7, "get milk"), ["get milk"]),
        ((TALK, 0.7, "stop"), ["stop"]),
        ((TALK, 0.25, "stop"), ["low_confidence"]),
        (("stop", 0.15, TALK), ["low_confidence"]),
        (("get tea", 0.7, "wizx"), ["get tea", "incomplete"]),
        (("get tea", 0.7, TALK * 3), ["get tea", "low_confidence"]),
        ((TALK + "stop" + TALK,), ["low_confidence"]),
        ((TALK + "stop",), ["low_confidence"]),
        (("stop" + TALK,), ["low_confidence"]),
        ((TALK, 0.5, TALK, 0.5, TALK), ["low_confidence"]),
        (("get", 2.0, "yes"), ["incomplete", "yes"]),
        (("z", 1.0, "q"), []),
        ((), []),
    ],
)
def test_what_a_stream_gives(blob, parts, expected):
    assert heard(blob, 1.0, *parts, 3.0) == expected


def test_the_end_of_the_input_ends_a_command(blob):
    assert heard(blob, "get milk") == ["get milk"]
    assert heard(blob, 1.0, "get") == ["incomplete"]


@pytest.mark.parametrize("around", [(), (2.0,), (1.0, TALK, 0.4, "wi", 0.7)])
def test_a_clip_may_be_tight_or_have_other_sounds_around(blob, around):
    result = Recognizer(blob).recognize(say(*around, "get milk", *reversed(around)))
    assert result.text == "get milk"
    assert result.end - result.start == pytest.approx(0.56, abs=0.06)


def test_a_rejection_spans_the_speech_and_names_its_candidate(blob):
    [result] = Recognizer(blob).stream(say(2.0, "get", 3.0))
    assert (result.accepted, result.candidate, result.reason) == (False, "get", "incomplete")
    assert (result.start, result.end) == pytest.approx((2.0, 2.24), abs=0.05)


def test_endless_talk_is_cut_at_the_longest_utterance(blob):
    assert heard(blob, *[TALK, 0.3] * 6, longest=3)[:2] == ["too_long", "too_long"]


def test_the_wake_phrase(tmp_path):
    blob = toy_blob(tmp_path, RULES, wake="robin")
    assert heard(blob, 1.0, "robin get tea", 2.0) == ["get tea"]
    assert heard(blob, 1.0, "robin", 4.0, "stop", 2.0) == ["stop"]
    assert "stop" not in heard(blob, 1.0, "stop", 2.0)
    assert "stop" not in heard(blob, 1.0, "robin", 6.0, "stop", 2.0)
    assert "stop" not in heard(blob, 1.0, "robin", 1.0, "stop", 2.0, wake_window=0.6)
    [result] = Recognizer(blob).stream(say(1.0, "robin", 2.0, "stop", 1.0))
    assert result.start == pytest.approx(3.4, abs=0.05)


def test_a_long_command_does_not_make_up_for_a_missing_wake_phrase(tmp_path):
    blob = toy_blob(tmp_path, RULES, wake="ox")
    recognizer = Recognizer(blob)
    assert recognizer.recognize(say(0.5, "ox get milk with jam", 0.5)).accepted
    unwoken = recognizer.recognize(say(0.5, "get milk with jam", 0.5))
    assert (unwoken.reason, unwoken.candidate) == ("not_woken", "get milk with jam")


def test_partial_results_grow_and_then_clear(blob):
    recognizer, seen = Recognizer(blob), []
    for chunk in np.array_split(say(1.0, "get milk with ham", 1.0), 200):
        recognizer.feed(chunk)
        seen += [recognizer.partial] if seen[-1:] != [recognizer.partial] else []
    assert seen == ["", "get", "get milk", "get milk with", "get milk with ham", ""]


@pytest.mark.parametrize("size", [7, 159, 161, 4000])
def test_chunk_size_changes_nothing(blob, size):
    audio = say(0.8, "get tea", 0.3, "stop", 0.7, TALK)
    recognizer = Recognizer(blob, nbest=2)
    results = [r for at in range(0, len(audio), size) for r in recognizer.feed(audio[at:][:size])]
    results += recognizer.finish()
    assert len(results) == 3
    assert results == list(recognizer.stream(audio))


def test_500_repeats_are_heard_500_times(blob):
    clip = say(0.25, "stop", 0.0131)
    results = list(Recognizer(blob).stream(np.tile(clip, 500)))
    assert [result.text for result in results] == ["stop"] * 500
    assert results[-1].start == pytest.approx(499 * len(clip) / RATE + 0.25, abs=0.05)


@pytest.mark.parametrize("frames", [2**24, 2**32 // 320, 2**32])
def test_times_hold_as_counters_wrap(blob, frames):
    decoder, skipped = Decoder(blob), frames - 65
    lib.easr_probe_skip(decoder.handle, skipped)
    [result] = decoder.feed(say(1.0, "get", 0.3, "tea", 2.0))
    assert result.text == "get tea"
    assert [word.start - skipped / 50 for word in result.words] == pytest.approx(
        [1, 1.54], abs=0.05
    )


def test_the_energy_vad_rests_and_loses_nothing(blob):
    audio = say(5.003, "stop", 7.01, "get tea", 4.0)
    gated, ungated = Decoder(blob), Decoder(blob)
    ungated.set(lib.EASR_IDLE_GATE, False)
    results, expected = gated.feed(audio), ungated.feed(audio)
    assert [r.text for r in results] == [r.text for r in expected] == ["stop", "get tea"]
    assert [r.start for r in results] == pytest.approx([r.start for r in expected], abs=0.021)
    assert gated.count(lib.EASR_IDLE_MS) > 12000
    assert ungated.count(lib.EASR_IDLE_MS) == 0


def test_frames_put_off_at_rest_are_exact_when_they_are_wanted(tmp_path):
    """Only the roomy arena has space to put frames off. The checksum covers every score."""
    blobs = [
        toy_blob(tmp_path, "public <a> = a;", model=network_model(), max_tokens=tokens)
        for tokens in (40, 1000)
    ]
    for hops in range(400, 413):  # each place in the backlog's ring
        audio = np.concatenate([quiet(hops / 100), quiet(0.3, seed=1) * 500])
        outcomes = []
        for decoder in map(Decoder, blobs):
            decoder.set(lib.EASR_LONGEST_MS, 100)  # The random model hears speech everywhere.
            decoder.feed(audio)
            outcomes.append([decoder.count(c) for c in (lib.EASR_SCORE_CHECKSUM, lib.EASR_IDLE_MS)])
        assert outcomes[0] == outcomes[1] and outcomes[0][1] > 1000


def test_the_energy_vad_opens_for_a_sound_that_is_hardly_above_the_noise(blob):
    decoder = Decoder(blob)
    decoder.feed(quiet(3) * 40)
    before = decoder.count(lib.EASR_IDLE_MS)
    hiss = quiet(0.3, seed=1) * 63  # 4 dB louder
    decoder.feed(hiss)
    assert before > 1500
    assert decoder.count(lib.EASR_IDLE_MS) - before <= 80
