"""Recognizing recordings with a draft of the model, for the methods that learn from the results."""

import tempfile
from pathlib import Path

from edge_asr._base.errors import AudioError, CorpusError, warn
from edge_asr._base.files import StrPath, write_atomically
from edge_asr._base.progress import track
from edge_asr._corpus import Utterance
from edge_asr._language.ngram.model import NgramModel
from edge_asr._language.ngram.sentences import Sentence
from edge_asr._language.readers.arpa import format_arpa
from edge_asr._recognize.recognizer import Recognizer


def transcribe(
    utterances: list[Utterance],
    draft: NgramModel,
    model: StrPath | None,
    dictionary: StrPath | None,
    language: str | None,
) -> list[tuple[Utterance, Sentence]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draft.arpa"
        write_atomically(path, format_arpa(draft).encode())
        recognizer = Recognizer(
            path, model=model, dictionary=dictionary, language=language, threshold=0
        )
    results = []
    for utterance in track(utterances, "recognizing"):
        try:
            results.append((utterance, tuple(recognizer.recognize(utterance.load()).text.split())))
        except AudioError as error:
            warn(f"{error}; skipped")
    if not results:
        raise CorpusError("none of the recordings could be read")
    return results
