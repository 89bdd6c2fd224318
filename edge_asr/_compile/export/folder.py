"""The `export` verb."""

import os
from pathlib import Path
from string import Template

from edge_asr._base.errors import EdgeAsrError, ModelError
from edge_asr._base.files import StrPath, write_atomically
from edge_asr._compile.blob import describe_blob
from edge_asr._compile.export.c_text import array_rows, enumeration

_TEMPLATES = Path(__file__).parent / "data"
_PACKAGE = Path(__file__).parents[2]
_HEADER = "commands.h"
_SIGNATURE = b"/* Written by edge-asr export."


def export(blob: StrPath | bytes, directory: StrPath) -> None:
    """Write the C runtime, the blob as an array, a header, a CMakeLists.txt and an example.

    Args:
        blob: A blob's path or bytes.
        directory: The folder to write. An earlier export in it is replaced; anyone else's files
            are not.

    Example:
        >>> edge_asr.export(edge_asr.compile("examples/lights.jsgf"), "firmware")
    """
    files, folder = _files(*_read(blob)), Path(directory)
    try:
        header = folder / _HEADER
        is_ours = header.is_file() and header.read_bytes().startswith(_SIGNATURE)
        for name in () if is_ours else files:
            if (folder / name).exists():
                raise EdgeAsrError(f"{folder / name}: would be replaced; export to a new folder")
        (folder / "example").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EdgeAsrError(f"{folder}: cannot write: {error.strerror}") from error
    for name, contents in files.items():
        write_atomically(folder / name, contents)


def _read(blob: StrPath | bytes) -> tuple[bytes, dict]:
    if isinstance(blob, bytes):
        return blob, describe_blob(blob)
    try:
        data = Path(blob).read_bytes()
        return data, describe_blob(data)
    except OSError as error:
        raise ModelError(f"{os.fspath(blob)}: {error.strerror}") from error
    except ModelError as error:
        raise ModelError(f"{os.fspath(blob)}: {error}") from error


def _files(blob: bytes, facts: dict) -> dict[str, bytes]:
    """The header comes first, so that an export that was cut short can be run again."""
    installed = _PACKAGE / "_csrc"
    runtime = sorted((installed if installed.is_dir() else _PACKAGE.parent / "csrc").glob("*.[ch]"))
    fields = {
        "blob_bytes": len(blob),
        "arena_bytes": facts["arena_bytes"],
        "intents": enumeration("INTENT", facts["intents"]),
        "slots": enumeration("SLOT", facts["slots"]),
        "rows": array_rows(blob),
        "sources": "\n    ".join(path.name for path in runtime if path.suffix == ".c"),
    }
    files = {
        name: Template((_TEMPLATES / f"{name}.in").read_text()).safe_substitute(fields).encode()
        for name in (_HEADER, "commands.c", "CMakeLists.txt")
    }
    files["example/main.c"] = (_TEMPLATES / "example.c").read_bytes()
    return files | {path.name: path.read_bytes() for path in runtime}
