"""The layout of LJ Speech, which most corpora of one voice share: lines of `name|text`."""

from collections.abc import Sequence
from pathlib import Path

from edge_asr._base.errors import CorpusError
from edge_asr._base.text import read_text
from edge_asr._corpus.utterance import Utterance

LIST = "metadata.csv"
_READABLE = (".wav", ".flac")  # Some corpora also keep their browsers' WebM files.


def is_ljspeech(folder: Path) -> bool:
    """Others name a manifest so too, but its first line is a header with no bar."""
    path = folder / LIST
    return path.is_file() and "|" in read_text(path, CorpusError).lstrip().partition("\n")[0]


def read_ljspeech(folder: Path, recordings: Sequence[Path]) -> list[Utterance]:
    """Of several texts the last is taken, in which numbers are spelled out."""
    best_last = sorted(recordings, key=lambda path: path.suffix.lower() in _READABLE)
    named = {name: path for path in best_last for name in (path.stem, path.name)}
    utterances = []
    for number, line in enumerate(read_text(folder / LIST, CorpusError).split("\n"), 1):
        name, *texts = (field.strip() for field in line.split("|"))
        if texts:
            path = named.get(Path(name).name, folder / "wavs" / f"{name}.wav")
            text = next(filter(None, reversed(texts)), "")
            utterances.append(Utterance(path, text, folder.resolve().name))
        elif name:
            raise CorpusError(f"{folder / LIST}:{number}: expected a name, a bar and the text")
    return utterances
