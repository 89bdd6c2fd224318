"""The `export` verb."""

import os
import re
from pathlib import Path
from typing import Any

from edge_asr import __version__
from edge_asr._base.errors import EdgeAsrError, ModelError, warn
from edge_asr._base.files import EXPORTED, StrPath, write_together
from edge_asr._compile.blob import describe_blob, migrated_blob
from edge_asr._compile.export import contents

# A header of one of these names would hide the C library's, or the runtime's.
_RESERVED = (
    "assert|complex|cpuid|ctype|errno|features|fenv|float|inttypes|limits|locale|math|setjmp|signal"
    r"|std(arg|bool|def|int|io|lib)|strings?|time|wchar|wctype|edge_asr|easr(_\w*)?"
)


def export(
    blob: StrPath | bytes, directory: StrPath, *, prefix: str = "commands", web: bool = False
) -> None:
    """Write a folder of C for firmware: the runtime, the blob as an array, and a header for it.

    The folder is also a CMake project, an ESP-IDF component and a library for Arduino and
    PlatformIO, and carries examples and its licence. An earlier export there is replaced; anyone
    else's files are not.

    Args:
        blob: A `.easr` file, or the bytes that `compile` returned.
        directory: The folder to write, which is made if need be.
        prefix: Names the grammar's two files and starts its C names. Grammars that are exported
            to one folder under different prefixes share the runtime.
        web: Write a static page and an ES module with types instead. It needs the extra `web`.

    Example:
        >>> edge_asr.export(edge_asr.compile("examples/lights.jsgf"), "firmware")
    """
    if web:
        from edge_asr._compile.web.folder import export_web  # It builds on this package.

        return export_web(*_read(blob), Path(directory), prefix)
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,23}", prefix):
        raise EdgeAsrError(
            f"the prefix {prefix!r} must be up to 24 lower-case ASCII letters, digits and "
            "underscores, starting with a letter"
        )
    if re.fullmatch(_RESERVED, prefix):
        raise EdgeAsrError(f"the prefix {prefix!r} is taken by the C library or the runtime")
    grammar, folder = contents.grammar_files(*_read(blob), prefix), Path(directory)
    try:
        files, stale = _plan(folder, grammar, prefix)
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EdgeAsrError(f"{folder}: cannot write: {error.strerror}") from error
    write_together(
        {folder / name: text.encode() for name, text in files.items()},
        [folder / name for name in stale],
    )


def _read(blob: StrPath | bytes) -> tuple[bytes, dict[str, Any]]:
    if isinstance(blob, bytes):
        return migrated_blob(blob), describe_blob(blob)
    try:
        data = Path(blob).read_bytes()
        return migrated_blob(data), describe_blob(data)
    except OSError as error:
        raise ModelError(f"{os.fspath(blob)}: {error.strerror}") from error
    except ModelError as error:
        raise ModelError(f"{os.fspath(blob)}: {error}") from error


def _plan(folder: Path, grammar: dict[str, str], prefix: str) -> tuple[dict[str, str], set[str]]:
    """The files to write, and those of an earlier runtime to remove."""
    signed = {path.name for path in folder.glob("*.[ch]") if EXPORTED.describes(path)}

    def is_foreign(name: str, text: str) -> bool:
        path = folder / name
        if EXPORTED.may_replace(path):
            return False
        return not path.is_file() or path.read_bytes() != text.encode()

    files = contents.examples(prefix)
    if (folder / contents.PUBLIC_HEADER).exists():
        # One that was deleted stays so: a build that takes every file would get a second main.
        files = {k: text for k, text in files.items() if EXPORTED.describes(folder / k)}
    files |= contents.runtime_files() | grammar
    earlier_runtime = {name for name in signed if name.startswith(contents.RUNTIME_PREFIX)}
    stale = earlier_runtime - files.keys()
    grammars = {name for name in signed - stale if f"{Path(name).stem}.h" in signed}
    sources = {name for name in files if "/" not in name} | grammars
    files["CMakeLists.txt"] = contents.cmake_lists(sources)
    for name, text in files.items():
        if is_foreign(name, text):
            raise EdgeAsrError(f"{folder / name}: would be replaced; export to a new folder")
    kept = (folder / name for name in grammars - files.keys() if name.endswith(".h"))
    headers = [grammar[f"{prefix}.h"], *(path.read_text("utf-8", "replace") for path in kept)]
    for name, text in contents.documents(prefix, headers).items():
        free = (each for each in (name, f"edge-asr-{name}") if not is_foreign(each, text))
        if (chosen := next(free, None)) is not None:
            files[chosen] = text
    for name in sorted(grammars - files.keys()):
        banner = (folder / name).read_bytes().partition(b"\n")[0]
        if name.endswith(".h") and f"Version {__version__}.".encode() not in banner:
            warn(
                f"{folder / name}: made for another version of the runtime; "
                f"export its blob again with --prefix {Path(name).stem}"
            )
    return files, stale
