"""Make the benchmarks' DATA folder from the publishers' downloads.

python -m tools.benchmarks.gather DATA [--coffee DIR] [--words DIR] [--wake DIR] [--read DIR]

The lists in inputs/ name each clip, and give the fingerprint of the sound that was measured.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import soundfile

from edge_asr._audio import SAMPLE_RATE, load
from edge_asr._base.errors import CorpusError, EdgeAsrError, warn
from edge_asr._corpus import read_corpus
from tools.benchmarks.data import INPUTS
from tools.recipes.english.clips import fingerprint


class Wanted(NamedTuple):
    path: Path  # relative to its manifest
    fingerprint: str


Found = Iterator[tuple[Path, dict[str, str]]]  # the publisher's file, and the manifest's columns


def _one(folder: Path, pattern: str) -> Path:
    if found := sorted(folder.glob(pattern)):
        return found[0]
    raise CorpusError(f"{folder}: has no {pattern}")


def _orders(folder: Path, wanted: Sequence[Wanted]) -> Found:
    labels = json.loads(_one(folder, "data/label/label.json").read_bytes())
    for clip in wanted:
        source = _one(folder, f"data/speech/clean/{clip.path.stem}*.wav")
        label = labels[source.name]
        slots = {name: value.strip() for name, value in sorted(label["slots"].items())}
        yield source, {"intent": label["intent"], "slots": json.dumps(slots)}


def _kitchen(folder: Path, wanted: Sequence[Wanted]) -> Found:
    return ((_one(folder, f"data/noise/{clip.path.stem}.wav"), {}) for clip in wanted)


def _words(folder: Path, wanted: Sequence[Wanted]) -> Found:
    for clip in wanted:
        word, (speaker, take) = clip.path.parent.name, clip.path.stem.split("_")
        yield (
            _one(folder, f"{word}/{speaker}_nohash_{take}.wav"),
            {"text": word, "speaker": speaker},
        )


def _wake_phrases(folder: Path, wanted: Sequence[Wanted]) -> Found:
    """These were renumbered, so only their sound tells which they are."""
    phrases = {clip.path.parent.name for clip in wanted}
    files = {fingerprint(load(p)): p for each in phrases for p in folder.glob(f"audio/{each}/*.*")}
    for clip in wanted:
        if clip.fingerprint not in files:
            raise CorpusError(f"{folder}: nothing under audio/ has the sound of {clip.path}")
        yield files[clip.fingerprint], {"text": clip.path.parent.name}


def _sentences(folder: Path, wanted: Sequence[Wanted]) -> Found:
    texts = {utterance.path.name: " ".join(utterance.words) for utterance in read_corpus(folder)}
    for clip in wanted:
        source = _one(folder, f"*/*/{clip.path.name}")
        yield source, {"text": texts[source.name].lower(), "speaker": source.name.split("-")[0]}


class Part(NamedTuple):
    flag: str
    find: Callable[[Path, Sequence[Wanted]], Found]
    manifest: str  # under DATA


_PARTS = {
    "coffee": Part("coffee", _orders, "coffee/manifest.tsv"),
    "kitchen": Part("coffee", _kitchen, "noise/test/manifest.tsv"),
    "words": Part("words", _words, "words/manifest.tsv"),
    "other-words": Part("words", _words, "words/other.tsv"),
    "wake": Part("wake", _wake_phrases, "wake/manifest.tsv"),
    "read": Part("read", _sentences, "read/manifest.tsv"),
}


def read_list(path: Path) -> list[Wanted]:
    return [
        Wanted(Path(name), mark) for name, mark in map(str.split, path.read_text().splitlines())
    ]


def gather(part: Part, wanted: Sequence[Wanted], download: Path, data: Path) -> None:
    manifest, rows = data / part.manifest, []
    for clip, (source, columns) in zip(wanted, part.find(download, wanted), strict=True):
        samples, target = load(source), manifest.parent / clip.path
        if fingerprint(samples) != clip.fingerprint:
            warn(f"{source}: is not the sound that the figures were measured on")
        target.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(target, samples, SAMPLE_RATE)
        rows.append({"path": clip.path.as_posix(), **columns})
    manifest.write_text("".join("\t".join(r) + "\n" for r in [rows[0], *map(dict.values, rows)]))


def main(arguments: Sequence[str] | None = None, lists: Path = INPUTS) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for flag, download in {
        "--coffee": "a checkout of Picovoice/speech-to-intent-benchmark",
        "--words": "Speech Commands v0.02, unpacked",
        "--wake": "a checkout of Picovoice/wake-word-benchmark",
        "--read": "the folder LibriSpeech/test-clean",
    }.items():
        parser.add_argument(flag, type=Path, metavar="DIR", help=download)
    args = parser.parse_args(arguments)
    if not (given := {name: part for name, part in _PARTS.items() if getattr(args, part.flag)}):
        parser.error("give at least one download")
    for name, part in given.items():
        gather(part, read_list(lists / f"{name}.txt"), getattr(args, part.flag), args.data)


if __name__ == "__main__":
    try:
        main()
    except EdgeAsrError as error:
        sys.exit(f"error: {error}")
