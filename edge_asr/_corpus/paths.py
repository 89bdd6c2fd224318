"""Finding the recording that a list names, though the list was made on another system."""

import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path


def locate(name: str, folders: Sequence[Path]) -> Path:
    """The file in the first of `folders` that has it. A missing one is reported when loaded."""
    portable = name.replace("\\", "/")
    for spelling in (name, portable):
        for folder in folders:
            if os.path.exists(folder / spelling):
                return folder / spelling
    expected = folders[0] / portable
    return _respell(expected) or expected


def _respell(path: Path) -> Path | None:
    """The one existing path that differs only in case or in how accents are encoded."""
    if os.path.exists(path):
        return path
    parent = _respell(path.parent) if path.parent != path else None
    if parent is None or not os.path.isdir(parent):
        return None
    if os.path.exists(parent / path.name):
        return parent / path.name
    matches = [name for name in os.listdir(parent) if _key(name) == _key(path.name)]
    return parent / matches[0] if len(matches) == 1 else None


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
