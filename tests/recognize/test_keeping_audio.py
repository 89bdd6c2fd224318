import tracemalloc

import numpy as np
import pytest
import soxr

from edge_asr import Recognizer
from edge_asr._audio import load
from tests.support.toy import TALK, quiet, say, toy_blob

RULES = "public <order> = get (tea | milk); public <stop> = stop;"


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    return toy_blob(tmp_path_factory.mktemp("toy"), RULES)


def test_a_recording_is_kept_whole_and_only_on_request(blob):
    audio = soxr.resample(say(0.5, "stop", 0.5), 16000, 48000)
    kept, plain = (Recognizer(blob, keep_audio=k).recognize(audio, 48000) for k in (True, False))
    assert np.array_equal(kept.audio, load(audio, 48000)) and kept.audio_start == 0
    assert plain.audio is None and kept == plain and kept.to_dict() == plain.to_dict()


@pytest.mark.parametrize("chunks", [1, 997])
def test_each_result_of_a_stream_has_its_own(blob, chunks):
    audio = say(0.1, "stop", 45.0, "get tea", 2.0, TALK, 3.0, "get milk", 0.1)
    recognizer = Recognizer(blob, keep_audio=True)
    for _ in range(2):
        results = [r for chunk in np.array_split(audio, chunks) for r in recognizer.feed(chunk)]
        results += recognizer.finish()
        assert [result.text for result in results] == ["stop", "get tea", "", "get milk"]
        for result in results:
            start, end = max(result.start - 0.3, 0), result.end + 0.2
            assert result.audio_start == pytest.approx(start)
            assert np.array_equal(result.audio, audio[round(start * 16000) : round(end * 16000)])


def test_the_wake_phrase_is_no_part_of_it(tmp_path):
    recognizer = Recognizer(toy_blob(tmp_path, RULES, ["robin"]), keep_audio=True)
    (result,) = recognizer.stream(say(1.0, "robin", 0.1, "stop", 1.0))
    assert result.text == "stop" and result.audio_start == pytest.approx(1.4, abs=0.05)


def test_a_long_wait_for_a_result_loses_none(blob):
    recognizer = Recognizer(blob, keep_audio=True, longest=60, incomplete_pause=50)
    chunks = np.array_split(say(1.0, TALK, 52.0), 100)
    (result,) = (r for chunk in chunks for r in recognizer.feed(chunk))
    assert result.audio_start == pytest.approx(0.7, abs=0.1)


def test_memory_is_bounded(blob):
    recognizer, chunk = Recognizer(blob, keep_audio=True), quiet(1)
    tracemalloc.start()
    try:
        for _ in range(300):
            recognizer.feed(chunk)
        assert tracemalloc.get_traced_memory()[0] < 80 * chunk.nbytes
    finally:
        tracemalloc.stop()
