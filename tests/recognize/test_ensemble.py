import threading

import numpy as np
from edge_asr._native import lib

from edge_asr import Recognizer
from edge_asr._recognize.ensemble import EnsembleDecoder
from edge_asr._runtime.decoder import Decoder
from tests.support.toy import say, toy_blob

RULES = ["public <go> = go left;", "public <stop> = stop;"]


def test_the_blobs_decode_a_recording_side_by_side(tmp_path, monkeypatch):
    recognizer = Recognizer([toy_blob(tmp_path, rules) for rules in RULES])
    together, feed = threading.Barrier(len(RULES), timeout=60), Decoder.feed

    def feed_once_all_have_begun(decoder, samples):
        together.wait()
        return feed(decoder, samples)

    monkeypatch.setattr(Decoder, "feed", feed_once_all_have_begun)
    assert recognizer.recognize(say(0.3, "stop", 0.3)).intent == "stop"
    assert not together.broken


def test_threads_change_no_result(tmp_path):
    decoder = EnsembleDecoder([toy_blob(tmp_path, rules) for rules in RULES], nbest=2)
    decoder.set(lib.EASR_SINGLE_UTTERANCE, True)
    results = []
    for pieces in (1, 100):
        for piece in np.array_split(say(0.3, "go left", 0.3), pieces):
            decoder.feed(piece)
        results.append(decoder.finish_single())
    assert results[0].text == "go left"
    assert results[0] == results[1]
