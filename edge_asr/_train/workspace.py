"""The folder that holds a training run's shards and checkpoints, so that it can resume."""

import hashlib
import os
import pickle
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._base.files import write_atomically

Value = TypeVar("Value")

_MARK = "edge-asr-training"


def _is_ours(folder: Path) -> bool:
    """Root may own it: some mounts show every file as root's."""
    return os.name != "posix" or folder.stat().st_uid in (0, os.geteuid())


class Workspace:
    """Checkpoints are pickles, which the run that wrote them alone reads: the folder is private to
    its owner, and is emptied when the inputs differ."""

    def __init__(self, folder: Path, inputs: object) -> None:
        self.folder = folder.absolute()
        fingerprint = hashlib.sha256(repr(inputs).encode()).hexdigest().encode()
        mark = self.folder / _MARK
        try:
            if self.folder.exists() and not _is_ours(self.folder):
                raise EdgeAsrError(f"{folder}: belongs to another user; choose another output")
            if mark.exists() and mark.read_bytes() != fingerprint:
                warn(f"{folder}: left by a run with other inputs; starting afresh")
                self.remove()
            elif not mark.exists() and self.folder.exists() and any(self.folder.iterdir()):
                raise EdgeAsrError(f"{folder}: holds other files; training needs it for its own")
            self.folder.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise EdgeAsrError(f"{folder}: cannot write: {error.strerror}") from error
        with suppress(OSError):  # Some file systems have no modes.
            self.folder.chmod(0o700)
        write_atomically(mark, fingerprint)

    def load(self, name: str) -> Any:
        path = self.folder / f"{name}.checkpoint"
        try:
            return pickle.loads(path.read_bytes()) if path.exists() else None
        except (pickle.UnpicklingError, EOFError) as error:
            raise EdgeAsrError(f"{path}: damaged; delete its folder to start afresh") from error

    def save(self, name: str, value: object) -> None:
        write_atomically(self.folder / f"{name}.checkpoint", pickle.dumps(value))

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        if (value := self.load(name)) is None:
            value = compute()
            self.save(name, value)
        return value

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
