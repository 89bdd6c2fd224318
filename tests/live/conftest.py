import pytest

from tests.support.alsa import AlsaRig


@pytest.fixture
def rig(tmp_path, monkeypatch):
    return AlsaRig(tmp_path, monkeypatch)
