"""Telling which layout a folder has, and reading those that need no list of files."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path

from edge_asr._base.errors import CorpusError, warn
from edge_asr._corpus.kaldi import read_kaldi, read_keyed
from edge_asr._corpus.ljspeech import is_ljspeech, read_ljspeech
from edge_asr._corpus.manifest import read_manifest
from edge_asr._corpus.utterance import Utterance

_MANIFESTS = ("manifest.tsv", "manifest.csv", "manifest.jsonl", "validated.tsv", "ss-corpus-*.tsv")
_MANIFEST_SUFFIXES = {".tsv", ".csv", ".jsonl"}
# Formats that cannot be read are listed too, so that they are reported and not passed over.
_AUDIO_SUFFIXES = {
    *(".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".sph", ".aif", ".aiff"),
    *(".au", ".caf", ".m4a", ".mp4", ".aac", ".webm", ".wma", ".amr", ".3gp", ".raw", ".pcm"),
}


def read_folder(folder: Path) -> list[Utterance]:
    if (folder / "wav.scp").exists():
        return read_kaldi(folder)
    for pattern in _MANIFESTS:
        if len(found := list(folder.glob(pattern))) == 1:
            return read_manifest(found[0])
    files = list(_walk(folder, set()))
    if transcripts := [path for path in files if path.name.endswith(".trans.txt")]:
        return [utterance for path in transcripts for utterance in _read_chapter(path)]
    recordings = [path for path in files if path.suffix.lower() in _AUDIO_SUFFIXES]
    if is_ljspeech(folder):
        return read_ljspeech(folder, recordings)
    # Where there are lists, folder names such as "train" are not what was said.
    lists = [p for p in files if p.parent == folder and p.suffix.lower() in _MANIFEST_SUFFIXES]
    lists += [path.parent for path in files if path.name == "wav.scp"]
    if len(lists) > 1:
        names = ", ".join(str(path.relative_to(folder)) for path in lists[:8])
        raise CorpusError(f"{folder}: holds several corpora; name one of them: {names}")
    if lists:
        return read_kaldi(lists[0]) if lists[0].is_dir() else read_manifest(lists[0])
    return _read_phrases(folder, recordings)


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:  # Links may form a loop.
        return
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if not path.is_dir():
            yield path
        elif not path.name.startswith("_"):  # __MACOSX, _background_noise_
            yield from _walk(path, seen)


def _read_chapter(transcript: Path) -> Iterator[Utterance]:
    """One chapter of LibriSpeech, whose audio people often convert to WAV in place."""
    for key, (_, text) in read_keyed(transcript).items():
        flac, wav = (transcript.parent / f"{key}.{suffix}" for suffix in ("flac", "wav"))
        yield Utterance(flac if flac.exists() or not wav.exists() else wav, text, key.split("-")[0])


def _read_phrases(folder: Path, recordings: list[Path]) -> list[Utterance]:
    nested = [path for path in recordings if path.parent != folder]
    if not nested:
        return [Utterance(path, speaker=_speaker(path)) for path in recordings]
    if loose := len(recordings) - len(nested):
        warn(f"{folder}: left out {loose} recordings that are in no phrase's subfolder")
    return [Utterance(p, _phrase(p.relative_to(folder).parts[0]), _speaker(p)) for p in nested]


def _phrase(folder_name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", folder_name).replace("_", " ").split())


def _speaker(path: Path) -> str | None:
    speaker, marker, _ = path.name.partition("_nohash_")
    return speaker if marker else None
