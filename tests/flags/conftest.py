import pytest
import soundfile

from tests.flags.chords import speak
from tests.support.alsa import AlsaRig


@pytest.fixture
def rig(tmp_path, monkeypatch):
    return AlsaRig(tmp_path, monkeypatch)


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def clip(tmp_path):
    def clip(words, name="clip.wav"):
        soundfile.write(tmp_path / name, speak(words), 16000)
        return tmp_path / name

    return clip


@pytest.fixture
def corpus(write, clip):
    def corpus(name, *pairs):
        """Each pair is what is said, and its transcript."""
        rows = [f"{clip(said, f'{name}{n}.wav')}\t{text}" for n, (said, text) in enumerate(pairs)]
        return write(f"{name}.tsv", "path\ttext", *rows)

    return corpus
