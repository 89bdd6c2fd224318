import threading

import numpy as np
import pytest
import soundfile

import edge_asr
from edge_asr._apps.playground.server import Server
from tests.support.browser import chromium
from tests.support.cli import CLIP, GRAMMAR
from tests.support.in_process import succeed
from tests.support.require import require_module


@pytest.fixture(scope="session", autouse=True)
def compiler():
    require_module("ziglang")


@pytest.fixture(scope="session")
def lights(tmp_path_factory, compiler):
    """A web export, with its blob beside it."""
    folder = tmp_path_factory.mktemp("lights")
    edge_asr.export(edge_asr.compile(GRAMMAR, folder / "lights.easr"), folder, web=True)
    return folder


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Its microphone repeats the synthetic clip, as a busy machine may drop some of its audio."""
    folder = tmp_path_factory.mktemp("chromium")
    speech, rate = soundfile.read(CLIP)
    soundfile.write(folder / "microphone.wav", np.pad(speech, (rate // 2, 2 * rate)), rate)
    with chromium(folder / "profile", folder / "microphone.wav") as opened:
        yield opened


@pytest.fixture
def try_(monkeypatch):
    """Runs `edge-asr try` with the arguments, and gives its server, which serves from a thread."""
    servers = []
    serve_forever = Server.serve_forever

    def serve(server):
        servers.append(server)
        threading.Thread(target=serve_forever, args=[server, 0.02], daemon=True).start()

    def start(*arguments):
        printed = succeed("try", *arguments).stdout
        assert servers[-1].url in printed
        return servers[-1]

    monkeypatch.setattr(Server, "serve_forever", serve)
    monkeypatch.setattr(Server, "__exit__", lambda *_: None)
    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
        server.workbench._compiling.acquire()  # A late request would catch other tests' warnings.
