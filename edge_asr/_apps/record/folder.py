"""The folder of recordings and its manifest, whole on disk after every take."""

import csv
import io
import itertools
from collections import Counter
from pathlib import Path

import soundfile

from edge_asr._apps.record.prompts import Prompt
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import CorpusError
from edge_asr._base.files import write_atomically
from edge_asr._base.text import read_text
from edge_asr._corpus import Utterance
from edge_asr._corpus.manifest import read_manifest

_HEADER = "path\ttext\tspeaker"


class RecordingFolder:
    def __init__(self, path: Path, speaker: str | None) -> None:
        self._path = path
        self._manifest = path / "manifest.tsv"
        self._speaker = " ".join((speaker or "").split()) or None
        self._utterances: list[Utterance] = []
        if self._manifest.exists() and self._manifest.stat().st_size:
            if read_text(self._manifest, CorpusError).partition("\n")[0] != _HEADER:
                raise CorpusError(f"{self._manifest}: not made by record; choose another folder")
            self._utterances = [u for u in read_manifest(self._manifest) if u.path.exists()]
        path.mkdir(parents=True, exist_ok=True)

    def missing(self, prompts: list[Prompt]) -> list[Prompt]:
        """The prompts that this speaker has yet to say."""
        said = Counter(u.text for u in self._utterances if u.speaker == self._speaker)
        missing = []
        for prompt in prompts:
            said[prompt.text] -= 1
            if said[prompt.text] < 0:
                missing.append(prompt)
        return missing

    def add(self, text: str, samples: Samples) -> None:
        # A deleted take's row goes first, lest a kill leave it naming the new audio.
        self._write_manifest()
        names = (self._path / f"{n:04}.wav" for n in itertools.count(len(self._utterances) + 1))
        path = next(name for name in names if not name.exists())
        wav = io.BytesIO()
        soundfile.write(wav, samples, SAMPLE_RATE, "PCM_16", format="WAV")
        write_atomically(path, wav.getvalue())
        self._utterances.append(Utterance(path, text, self._speaker))
        self._write_manifest()

    def remove_last(self) -> None:
        path = self._utterances.pop().path
        self._write_manifest()
        path.unlink(missing_ok=True)

    def _write_manifest(self) -> None:
        rows = io.StringIO()
        writer = csv.writer(rows, delimiter="\t", lineterminator="\n")
        for utterance in self._utterances:
            path = utterance.path
            name = path.relative_to(self._path) if path.is_relative_to(self._path) else path
            writer.writerow([name.as_posix(), utterance.text, utterance.speaker])
        write_atomically(self._manifest, f"{_HEADER}\n{rows.getvalue()}".encode())
