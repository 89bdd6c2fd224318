"""The page of `export --web`, in Chromium. The speech is synthetic."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import soundfile

from tests.support.cli import CLIP, GRAMMAR
from tests.support.wav import encode

WORDS = ["turn", "on", "the", "kitchen", "lights"]


@pytest.fixture
def site(lights, page):
    handler = partial(SimpleHTTPRequestHandler, directory=lights)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/"
        page.open(url)
        page.wait_for("#status", "Say a command")
        yield page
        server.shutdown()
    page.assert_clean(url)


def test_the_microphone(site):
    site.click("#speak")
    site.wait_until(lambda: site.evaluate("document.getElementById('level').value") > -30)
    site.wait_until(lambda: site.texts(".accepted .word b")[:5] == WORDS)
    assert site.texts(".slot .value")[:2] == ['"kitchen"', '"on"']
    site.click("#speak")
    site.wait_for("#status", "Microphone: ")


def test_dropped_files_and_the_threshold(site, tmp_path):
    site.drop(CLIP)
    site.wait_for(".accepted .intent", "switch")
    site.fill("#threshold", 1)
    site.wait_for(".rejected .reason", "under the threshold")
    assert site.texts(".word b") == WORDS
    assert site.texts(".slot") == []
    site.drop(GRAMMAR)
    site.wait_for("#status.error", "lights.jsgf: not audio")
    assert site.texts("#results li") == []
    site.fill("#threshold", 0.5)
    (tmp_path / "<b>twice.wav").write_bytes(
        encode(np.tile(np.pad(soundfile.read(CLIP)[0], 16000), 2))
    )
    site.drop(tmp_path / "<b>twice.wav")
    site.wait_for("#status", "<b>twice.wav: 2 utterances")
    assert site.texts(".accepted .word b") == WORDS * 2
