"""The folder of --save-audio: a corpus of the latest utterances, within a size.

Its manifest has no transcripts, since nobody has checked one. What was recognized is in a second
manifest, which is read only when it is named.
"""

import csv
import hashlib
import io
import json
import os
import re
import tempfile
import threading
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import soundfile

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.files import Kind, StrPath
from edge_asr._base.text import GARBAGE, read_text
from edge_asr._runtime.result import Result

_MANIFEST, _GUESSES = "manifest.jsonl", "guesses.tsv"
_HEADER = b"path\ttext\tverdict\tconfidence\tcandidate\tfallback"
_KINDS = {
    _MANIFEST: Kind("a manifest", rb'\{"path": "[-\w]+\.wav", "saved": '),
    _GUESSES: Kind("a list of guesses", rb"(\xef\xbb\xbf)?" + _HEADER),
}
# The time, and the start of the content's hash: a file that no longer has it is not ours.
_CLIP = re.compile(r"\d{8}-\d{6}-\d{6}-([0-9a-f]{8})\.wav")
_FREED_SHARE = 0.1  # when it is full, so that the lists are seldom written again


class SavedAudio:
    """Any thread may `add`. A clip that someone has labelled or changed is theirs: it is never
    deleted, and does not count toward `limit`."""

    def __init__(self, folder: StrPath, limit: int) -> None:
        self._folder, self._limit = Path(folder), limit
        self._manifest, self._guesses = self._folder / _MANIFEST, self._folder / _GUESSES
        self._lock = threading.Lock()
        self._used = 0
        self._left: list[int] = []  # the sizes of the lists, to notice others' changes
        try:
            self._prepare()
        except OSError as error:
            raise self._failure(error) from error

    def add(
        self,
        samples: Samples,
        result: Result,
        *,
        verdict: str | None = None,
        client: str | None = None,
        fallback: str | None = None,
    ) -> str:
        """Returns the clip's name. A `verdict` is for what is neither a command nor a rejection."""
        with io.BytesIO() as file:
            soundfile.write(file, samples, SAMPLE_RATE, "PCM_16", format="WAV")
            wav = file.getvalue()
        now = datetime.now(UTC)
        name = f"{now:%Y%m%d-%H%M%S-%f}-{_digest(wav)}.wav"
        row = {"path": name, "saved": now.isoformat(timespec="seconds"), "client": client}
        row |= {"verdict": verdict or result.reason or "accepted", "fallback": fallback}
        line = json.dumps(row | {"result": result.to_dict()}).encode() + b"\n"
        if (weight := _weight(len(wav), line)) > self._limit:
            raise EdgeAsrError(
                f"{self._folder}: an utterance is over --save-limit, and is not kept"
            )
        with self._lock:
            try:
                if self._sizes() != self._left or self._used + weight > self._limit:
                    self._make_room(weight)
                self._write(name, wav, line)
            except OSError as error:
                raise self._failure(error) from error
            self._used += weight
        return name

    def _failure(self, error: OSError) -> EdgeAsrError:
        return EdgeAsrError(f"{self._folder}: cannot save audio: {error.strerror}")

    def _prepare(self) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        for name, kind in _KINDS.items():
            if not kind.may_replace(path := self._folder / name):
                raise EdgeAsrError(
                    f"{path}: not made by --save-audio, or saved in another form; "
                    "rename it, or choose another folder"
                )
        _append(self._manifest, b"")
        _append(self._guesses, b"")

    def _sizes(self) -> list[int]:
        lists = self._manifest, self._guesses
        return [path.stat().st_size if path.exists() else -1 for path in lists]

    def _write(self, name: str, wav: bytes, line: bytes) -> None:
        self._left, clip = [], self._folder / name
        file = open(clip, "xb", opener=_private)  # noqa: SIM115
        try:
            with file:
                file.write(wav)
            _append(self._manifest, line)
        except BaseException:
            clip.unlink()  # Nothing would ever delete a clip that is not listed.
            raise
        _append(self._guesses, _guess(json.loads(line)) + b"\n")
        self._left = self._sizes()

    def _make_room(self, wanted: int) -> None:
        """Also drops the rows of clips that are gone, and one that a power cut left unfinished."""
        self._prepare()
        *lines, last = self._manifest.read_bytes().split(b"\n")
        rows = {line + b"\n": _parsed(line) for line in [*lines, *[last] * bool(_parsed(last))]}
        guesses = self._guesses.read_bytes().splitlines() or [_HEADER]
        weights = self._deletable(rows, {_clip_in(line): line for line in guesses})
        self._used = sum(weights.values())
        if self._used + wanted > self._limit:
            for name, weight in weights.items():
                if self._used + wanted <= self._limit * (1 - _FREED_SHARE):
                    break
                if name.endswith(f"-{_digest((self._folder / name).read_bytes())}.wav"):
                    (self._folder / name).unlink()
                self._used -= weight
        _replace(self._manifest, b"".join(line for line in rows if self._is_current(line)))
        _replace(self._guesses, b"".join(g + b"\n" for g in guesses if self._is_current(g)))

    def _deletable(
        self, rows: dict[bytes, dict[str, Any]], guesses: dict[str | None, bytes]
    ) -> dict[str, int]:
        """The weights of the clips that nobody has labelled, oldest first."""
        labelled = {
            found[0]
            for path in self._folder.iterdir()
            if path.suffix.lower() in (".tsv", ".csv", ".jsonl") and path.name not in _KINDS
            if not path.name.startswith(".") and path.is_file()
            for found in _CLIP.finditer(read_text(path))
        }
        weights = {}
        for line, row in rows.items():
            name = _clip_in(line)
            if name is None or name in labelled or row.keys() & {"text", "intent", "slots"}:
                continue
            with suppress(KeyError, TypeError, ValueError, FileNotFoundError):  # edited; deleted
                if guesses.get(name, own := _guess(row)).rstrip() == own.rstrip():
                    weights[name] = _weight((self._folder / name).stat().st_size, line)
        return weights

    def _is_current(self, line: bytes) -> bool:
        name = _clip_in(line)
        return name is None or (self._folder / name).exists()


def _digest(wav: bytes) -> str:
    return hashlib.sha256(wav).hexdigest()[:8]


def _weight(clip_bytes: int, line: bytes) -> int:
    """With its rows in both lists. The manifest's is the longer."""
    return clip_bytes + 2 * len(line)


def _clip_in(line: bytes) -> str | None:
    found = _CLIP.search(line.decode(errors="replace"))
    return found[0] if found else None


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        row = json.loads(line)
    except ValueError:
        return {}
    return row if isinstance(row, dict) else {}


def _guess(row: dict[str, Any]) -> bytes:
    """The words, and not the text: for Home Assistant that has digits and signs."""
    result = row["result"]
    words = " ".join(word["text"] for word in result["words"])
    is_transcript = row["verdict"] == "accepted" and GARBAGE not in words
    text, candidate = (words, "") if is_transcript else ("", words)
    cells = [row["path"], text, row["verdict"], f"{result['confidence']:.2f}"]
    cells += [result.get("candidate") or candidate, row["fallback"] or ""]
    line = io.StringIO()
    # After a space, a spreadsheet takes nothing for a formula.
    plain = (re.sub(r"^(?=[-+=@])", " ", " ".join(str(cell).split())) for cell in cells)
    csv.writer(line, delimiter="\t", lineterminator="").writerow(plain)
    return line.getvalue().encode(errors="replace")


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _append(path: Path, data: bytes) -> None:
    """All of it, or on a full disk none."""
    with open(path, "ab", buffering=0, opener=_private) as file:
        size = file.tell()
        try:
            while data:
                data = data[file.write(data) :]
        except OSError:
            file.truncate(size)
            raise


def _replace(path: Path, data: bytes) -> None:
    """As `write_atomically`, but nobody else can read it."""
    handle, partial = tempfile.mkstemp(".partial", ".", path.parent)
    try:
        with open(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
