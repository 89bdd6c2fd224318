import numpy as np
import pytest
import soundfile

import edge_asr
from tests.support.browser import chromium
from tests.support.cli import CLIP, GRAMMAR
from tests.support.require import require_module


@pytest.fixture(scope="package", autouse=True)
def compiler():
    require_module("ziglang")


@pytest.fixture(scope="package")
def lights(tmp_path_factory, compiler):
    """A web export, with its blob beside it."""
    folder = tmp_path_factory.mktemp("lights")
    edge_asr.export(edge_asr.compile(GRAMMAR, folder / "lights.easr"), folder, web=True)
    return folder


@pytest.fixture(scope="package")
def page(tmp_path_factory):
    """Its microphone hears the synthetic clip."""
    folder = tmp_path_factory.mktemp("chromium")
    speech, rate = soundfile.read(CLIP)
    soundfile.write(folder / "microphone.wav", np.pad(speech, rate // 2), rate)
    with chromium(folder / "profile", folder / "microphone.wav") as opened:
        yield opened
