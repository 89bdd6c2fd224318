import os
import signal
from pathlib import Path

import pytest

from tests.support.alsa import AlsaRig


def pytest_configure():
    # A shell's background job ignores SIGINT, and the commands under test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of recorded speech, which the repository does not hold."""
    folder = os.environ.get("EDGE_ASR_DATA")
    if not folder:
        pytest.skip("needs recorded speech: set EDGE_ASR_DATA to its folder")
    if not Path(folder).is_dir():
        pytest.fail(f"EDGE_ASR_DATA names {folder}, which is no folder")
    return Path(folder).resolve()


@pytest.fixture
def rig(tmp_path, monkeypatch):
    return AlsaRig(tmp_path, monkeypatch)
