"""Kaldi data folders: wav.scp, with text, utt2spk and segments where present."""

import math
from pathlib import Path

from edge_asr._base.errors import CorpusError, warn
from edge_asr._base.text import read_text
from edge_asr._corpus.paths import locate
from edge_asr._corpus.utterance import Utterance, without_events

_CHANNELS = {"A": 0, "B": 1} | {str(number): number for number in range(32)}

_Part = tuple[Path, tuple[float, float] | None, int | None]  # recording, span, channel


def read_kaldi(folder: Path) -> list[Utterance]:
    recordings = _read_recordings(folder)
    texts, speakers = (
        {key: value for key, (_, value) in read_keyed(path).items()} if path.exists() else {}
        for path in (folder / "text", folder / "utt2spk")
    )
    texts = {key: without_events(text) for key, text in texts.items()}
    parts: dict[str, _Part] = {}
    if (folder / "segments").exists():
        for key, (place, value) in read_keyed(folder / "segments").items():
            parts[key] = _segment(value, place, recordings)
    else:
        parts = {key: (path, None, None) for key, path in recordings.items()}
    if unheard := texts.keys() - parts.keys():
        warn(f"{folder / 'text'}: {len(unheard)} lines have no recording, such as {min(unheard)}")
    return [
        Utterance(path, texts.get(key), speakers.get(key), span=span, channel=channel)
        for key, (path, span, channel) in parts.items()
    ]


def read_keyed(path: Path) -> dict[str, tuple[str, str]]:
    """For the first word of each line: the line's place, and the rest of it."""
    entries = {}
    for number, line in enumerate(read_text(path, CorpusError).split("\n"), 1):
        if line.strip():
            key, *rest = line.strip().split(maxsplit=1)
            if key in entries:
                raise CorpusError(f"{path}:{number}: '{key}' is listed twice")
            entries[key] = (f"{path}:{number}", "".join(rest))
    return entries


def _read_recordings(folder: Path) -> dict[str, Path]:
    # Paths are relative to where the recipe ran, which is usually one or two folders up.
    folders = [folder, *folder.resolve().parents[:2], Path()]
    recordings = {}
    for key, (place, name) in read_keyed(folder / "wav.scp").items():
        if name.endswith("|"):
            raise CorpusError(f"{place}: commands are never run; list the audio file itself")
        if not name:
            raise CorpusError(f"{place}: no path to a recording")
        recordings[key] = locate(name, folders)
    return recordings


def _segment(fields: str, place: str, recordings: dict[str, Path]) -> _Part:
    try:
        recording, first, last, *rest = fields.split()
        start, end = float(first), math.inf if float(last) == -1 else float(last)
    except ValueError as error:
        raise CorpusError(f"{place}: expected an utterance, a recording and two times") from error
    if recording not in recordings:
        raise CorpusError(f"{place}: '{recording}' is not in wav.scp")
    if not 0 <= start < end:
        raise CorpusError(f"{place}: {first} to {last} is not a span of time")
    channel = " ".join(rest)
    if channel and channel not in _CHANNELS:
        raise CorpusError(f"{place}: '{channel}' is not a channel; they count from 0")
    return recordings[recording], (start, end), _CHANNELS.get(channel)
