"""Writing files so that a kill or a full disk leaves the old one whole."""

import os
import secrets
from pathlib import Path

from edge_asr._errors import EdgeAsrError

StrPath = str | os.PathLike[str]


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
