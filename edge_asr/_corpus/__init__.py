"""Reading collections of recordings: manifests and the common folder layouts."""

import os
from pathlib import Path

from edge_asr._base.errors import CorpusError, warn
from edge_asr._base.files import StrPath
from edge_asr._corpus.folders import read_folder
from edge_asr._corpus.manifest import read_manifest
from edge_asr._corpus.utterance import Utterance, split_words

__all__ = ["Utterance", "read_corpus", "split_words"]


def read_corpus(path: StrPath, *, may_be_blank: bool = False) -> list[Utterance]:
    """The utterances in a fixed order. No audio is opened until `Utterance.load`."""
    try:
        utterances = read_folder(Path(path)) if os.path.isdir(path) else read_manifest(Path(path))
    except OSError as error:
        raise CorpusError(f"{error.filename}: cannot read: {error.strerror}") from error
    if not utterances:
        raise CorpusError(f"{os.fspath(path)}: no recordings found")
    if not may_be_blank and all(u.text == "" and not (u.intent or u.slots) for u in utterances):
        warn(f"{os.fspath(path)}: every transcript is empty, so no recording counts as a command")
    return utterances
