"""Compiling text that must not reach the disk through the files that it names."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath

Snapshot = dict[str, str]  # texts, by absolute path

_taking: ContextVar[Snapshot | None] = ContextVar("taking", default=None)
_only: ContextVar[Snapshot | None] = ContextVar("only", default=None)


@contextmanager
def _setting(variable: ContextVar[Snapshot | None], snapshot: Snapshot) -> Iterator[None]:
    token = variable.set(snapshot)
    try:
        yield
    finally:
        variable.reset(token)


def taking(snapshot: Snapshot) -> AbstractContextManager[None]:
    """Adds to it each file that the readers read."""
    return _setting(_taking, snapshot)


def only(snapshot: Snapshot) -> AbstractContextManager[None]:
    """The readers see these files and no others, and cannot tell whether another exists."""
    return _setting(_only, snapshot)


def is_file(path: StrPath) -> bool:
    snapshot = _only.get()
    return os.path.isfile(path) if snapshot is None else os.path.abspath(path) in snapshot


def text_of(path: StrPath, read: Callable[[StrPath], str]) -> str:
    if (snapshot := _only.get()) is not None:
        if not is_file(path):
            raise GrammarError(f"{os.fspath(path)}: not read{why_unseen()}")
        return snapshot[os.path.abspath(path)]
    text = read(path)
    if (snapshot := _taking.get()) is not None:
        snapshot[os.path.abspath(path)] = text
    return text


def why_unseen() -> str:
    """For the end of a message that a file is missing."""
    return "" if _only.get() is None else " (only the files that were read at the start are seen)"
