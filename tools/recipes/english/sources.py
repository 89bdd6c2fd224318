"""The publishers' corpora, read into one list of recordings."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from edge_asr._corpus import Utterance, read_corpus

CORPORA = {
    "librispeech": "folders of LibriSpeech, with or without transcripts; never test-clean",
    "common_voice": "folders of Common Voice; clips that no list validates are taken without text",
    "speechocean": "the train and test folders of speechocean762",
    "commands": "folders of Speech Commands, a subfolder for each word",
    "an4": "the manifest of AN4's training set",
}
SYNTHETIC = "synthetic"
_LISTS = ("validated.tsv", "invalidated.tsv", "cv-valid-*.csv")
_TRAITS = {"age": "age", "gender": "sex", "accent": "accent", "accents": "accent"}


class Source(NamedTuple):
    corpus: str
    utterance: Utterance
    traits: dict[str, str]  # what the speaker says of their age, sex and accent


def add_corpus_arguments(parser: argparse.ArgumentParser) -> None:
    for corpus, content in CORPORA.items():
        flag = "--" + corpus.replace("_", "-")
        parser.add_argument(flag, type=Path, nargs="+", default=[], metavar="PATH", help=content)


def read_sources(args: argparse.Namespace) -> list[Source]:
    readers = {"librispeech": _librispeech, "common_voice": _common_voice}
    return [
        Source(corpus, utterance, traits)
        for corpus in CORPORA
        for path in getattr(args, corpus)
        for utterance, traits in readers.get(corpus, _transcribed)(path.absolute())
    ]


def read_synthetic(manifest: Path) -> list[Source]:
    return [Source(SYNTHETIC, *each) for each in _transcribed(manifest.absolute())]


def _transcribed(path: Path) -> Iterator[tuple[Utterance, dict[str, str]]]:
    return ((utterance, {}) for utterance in read_corpus(path))


def _librispeech(folder: Path) -> Iterator[tuple[Utterance, dict[str, str]]]:
    for utterance in read_corpus(folder):
        if utterance.path.exists():
            speaker = utterance.path.name.split("-")[0]
            yield Utterance(utterance.path, utterance.text, speaker), {}


def _common_voice(folder: Path) -> Iterator[tuple[Utterance, dict[str, str]]]:
    rows: dict[str, dict[str, str]] = {}
    for path in sorted(path for pattern in _LISTS for path in folder.rglob(pattern)):
        with path.open(newline="", encoding="utf-8") as file:
            is_tsv = path.suffix == ".tsv"
            table = (
                csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
                if is_tsv
                else csv.DictReader(file)
            )
            for row in table:
                text = (
                    ""
                    if path.name == "invalidated.tsv"
                    else row.get("sentence") or row.get("text", "")
                )
                name = row.get("path") or row.get("filename") or ""
                rows[Path(name).name] = row | {"text": text}
    for clip in sorted(folder.rglob("*.mp3")):
        row = rows.get(clip.name, {})
        traits = {trait: row[column] for column, trait in _TRAITS.items() if row.get(column)}
        yield Utterance(clip, row.get("text") or None, row.get("client_id")), traits
