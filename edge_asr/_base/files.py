"""Writing files so that no input is lost, and a kill or a full disk leaves the old one whole."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from edge_asr._base.errors import EdgeAsrError

StrPath = str | os.PathLike[str]


def refuse_to_overwrite(output: StrPath, inputs: Iterable[object]) -> None:
    """Under any name or link. Inputs that are not the paths of files are passed over."""
    if not os.path.isfile(output):
        return
    paths = (each for each in inputs if isinstance(each, str | os.PathLike))
    if any(os.path.isfile(path) and os.path.samefile(output, path) for path in paths):
        raise EdgeAsrError(f"{os.fspath(output)}: the output would overwrite one of the inputs")


def check_writable(output: StrPath) -> None:
    """For use before long work, which a mistyped path would waste."""
    if os.path.isdir(output) or not Path(output).absolute().parent.is_dir():
        raise EdgeAsrError(f"{os.fspath(output)}: cannot write: not a file in an existing folder")


def write_atomically(path: StrPath, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{secrets.token_hex(6)}.partial"
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # Renaming would replace a device or a pipe.
            return
        try:
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise EdgeAsrError(f"{os.fspath(path)}: cannot write: {error.strerror}") from error
