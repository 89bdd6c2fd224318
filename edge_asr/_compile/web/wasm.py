"""Building the runtime as WebAssembly, with the Clang that PyPI's ziglang carries."""

import os
import re
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from edge_asr._base.errors import EdgeAsrError, import_extra
from edge_asr._compile.export.contents import PUBLIC_HEADER, runtime_files

_FLAGS = (
    *("--target=wasm32-freestanding", "-mbulk-memory", "-nostdlib", "-std=c99", "-O2", "-g0", "-s"),
    *("-I", str(Path(__file__).parent / "data" / "c")),
    *("-Wl,--no-entry", "-Wl,-z,stack-size=65536"),
)


@cache
def runtime_wasm() -> bytes:
    """It imports nothing, and exports its memory and the functions of edge_asr.h."""
    import_extra("ziglang", "web")
    files = runtime_files()
    functions = re.findall(r"^\w.*?\b(easr_\w+)\(", files[PUBLIC_HEADER], re.MULTILINE)
    command = [sys.executable, "-m", "ziglang", "cc", *_FLAGS, "-o", "runtime.wasm"]
    command += [f"-Wl,--export={name}" for name in functions]
    command += [name for name in files if name.endswith(".c")]
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8")
        # Zig would leave its cache in the home folder.
        caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], folder)
        done = subprocess.run(
            command, cwd=folder, env=os.environ | caches, capture_output=True, check=False
        )
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip()[-500:]
            raise EdgeAsrError(f"ziglang could not build the runtime: {cause}")
        return Path(folder, "runtime.wasm").read_bytes()
