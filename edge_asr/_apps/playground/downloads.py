"""An export as one ZIP archive."""

import shutil
import tempfile
from pathlib import Path

from edge_asr._compile.export import export


def zipped_export(blob: bytes, *, web: bool) -> bytes:
    name = "commands-web" if web else "commands-c"
    with tempfile.TemporaryDirectory() as folder:
        export(blob, Path(folder, name), web=web)
        return Path(shutil.make_archive(f"{folder}/{name}", "zip", folder, name)).read_bytes()
