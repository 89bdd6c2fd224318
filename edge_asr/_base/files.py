"""Writing files so that no other is lost, and a kill or a full disk leaves the old one whole."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from edge_asr._base.errors import EdgeAsrError

StrPath = str | os.PathLike[str]

_START_BYTES = 1024


class Kind(NamedTuple):
    """A kind of output. `start` matches how such a file begins, even if the rest is damaged."""

    name: str
    start: bytes

    def describes(self, path: StrPath) -> bool:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return re.match(self.start, file.read(_START_BYTES), re.DOTALL) is not None

    def may_replace(self, path: StrPath) -> bool:
        """Nothing is lost in an empty file, a device or a pipe."""
        if not os.path.isfile(path):
            return not os.path.isdir(path)
        return not os.path.getsize(path) or self.describes(path)


# A text can begin with these letters too, but has no control characters.
BLOB = Kind("a blob", rb"EASR(\Z|.*[\0-\x08])")
# A ZIP archive that is dated 1980 and begins with model.json, or is cut off before that name.
MODEL = Kind("a model", rb"PK\x03\x04(.{6}\0\0!\0.{16}model\.json|.{0,35}\Z)")
ARPA = Kind("an ARPA language model", rb"(\xef\xbb\xbf)?\s*\\data\\")
REPORT = Kind("a report of eval", rb"\s*<!DOCTYPE html>.*default-src 'none'.*<title>Recognition of")
EXPORTED = Kind("a file of an export", rb"[^\n]*Written by edge-asr export\.")


def refuse_to_overwrite(output: StrPath, inputs: Iterable[object]) -> None:
    """Under any name or link. Inputs that are not the paths of files are passed over."""
    if not os.path.isfile(output):
        return
    paths = (each for each in inputs if isinstance(each, str | os.PathLike))
    if any(os.path.isfile(path) and os.path.samefile(output, path) for path in paths):
        raise EdgeAsrError(f"{os.fspath(output)}: the output would overwrite one of the inputs")


def check_output(output: StrPath, kind: Kind) -> None:
    """For use before long work, which a mistyped path would waste."""
    name = os.fspath(output)
    if os.path.isdir(output) or not Path(output).absolute().parent.is_dir():
        raise EdgeAsrError(f"{name}: cannot write: not a file in an existing folder")
    try:
        is_free = kind.may_replace(output)
    except OSError as error:
        raise EdgeAsrError(f"{name}: cannot tell what it holds: {error.strerror}") from error
    if not is_free:
        raise EdgeAsrError(
            f"{name}: the output would overwrite a file that is not {kind.name}; "
            "choose another name, or delete the file first"
        )


def numbered(output: StrPath, count: int) -> Iterator[Path]:
    """For lm.arpa: lm-1.arpa, lm-2.arpa and so on."""
    path = Path(output)
    return (path.parent / f"{path.stem}-{n}{path.suffix}" for n in range(1, count + 1))


def write_atomically(path: StrPath, data: bytes) -> None:
    write_together({path: data})


def write_together(files: Mapping[StrPath, bytes], stale: Iterable[StrPath] = ()) -> None:
    """Write `files` and remove `stale`. A full disk or Ctrl-C leaves all as it was, or all done."""
    targets: dict[Path, Path] = {}  # by the partial file that becomes it
    removed = list(map(Path, stale))
    path: StrPath = ""
    try:
        for path, data in files.items():
            if os.path.exists(path) and not os.path.isfile(path):
                Path(path).write_bytes(data)  # Renaming would replace a device or a pipe.
                continue
            target = Path(os.path.realpath(path))
            partial = target.parent / f".{secrets.token_hex(6)}.partial"
            targets[partial] = target
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        _put_in_place(targets, removed)
    except OSError as error:
        raise EdgeAsrError(f"{os.fspath(path)}: cannot write: {error.strerror}") from error
    finally:
        for partial in targets:
            with suppress(OSError):
                partial.unlink()


def _put_in_place(targets: dict[Path, Path], stale: list[Path]) -> None:
    try:
        for partial in filter(Path.exists, targets):
            partial.replace(targets[partial])
        for path in stale:
            path.unlink(missing_ok=True)
    except KeyboardInterrupt:
        _put_in_place(targets, stale)
        raise
