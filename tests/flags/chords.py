"""A frozen model and synthetic words for it, which stay the same when bundled models change."""

from tests.formats.features import FOLDER, WORDS
from tests.formats.sounds import sound

MODEL = FOLDER.with_name("cepstra-v1.eam")
BLOB = MODEL.with_suffix(".easr")
CHORDS = ("--model", MODEL)


def speak(words):
    """Each "-" is a pause of 120 ms."""
    return sound(f"- - - {' '.join(WORDS[word] for word in words.split())} - - -")
