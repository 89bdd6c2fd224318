"""`export --web`: writing the files, and replacing none but an earlier export's."""

from pathlib import Path
from typing import Any

from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.files import EXPORTED, write_together
from edge_asr._compile.web.contents import web_files


def export_web(blob: bytes, facts: dict[str, Any], folder: Path, prefix: str) -> None:
    if prefix != "commands":
        raise EdgeAsrError("a prefix is for C; export each grammar for the web to its own folder")
    files = {folder / name: text.encode() for name, text in web_files(blob, facts).items()}
    try:
        for path, data in files.items():
            if not (EXPORTED.may_replace(path) or (path.is_file() and path.read_bytes() == data)):
                raise EdgeAsrError(f"{path}: would be replaced; export to a new folder")
        stale = [p for p in folder.glob("edge-asr/*") if p not in files and EXPORTED.describes(p)]
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EdgeAsrError(f"{folder}: cannot write: {error.strerror}") from error
    write_together({str(path): data for path, data in files.items()}, stale)
