"""The files of an export, by their names in its folder."""

import re
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import Any

from edge_asr import __version__
from edge_asr._compile.blob.container import split_sections
from edge_asr._compile.export.arena import roomy_arena_bytes
from edge_asr._compile.export.c_text import array_rows, enumeration, string, value_enumerations
from edge_asr._compile.export.slot_values import slot_values
from edge_asr._compile.ram import BUDGET_SECTION
from edge_asr._language.readers.home_assistant.read import SECTION

SIGNATURE = "Written by edge-asr export."
PUBLIC_HEADER = "edge_asr.h"
RUNTIME_PREFIX = "easr_"

_TEMPLATES = Path(__file__).parent / "data"
_PACKAGE = Path(__file__).parents[2]
_NOTE = f"{SIGNATURE} Exporting again replaces it. Version {__version__}."
_SPDX = "SPDX-License-Identifier: Apache-2.0"
_C_BANNER = f"/* {_NOTE}\n * {_SPDX} */\n"
_HASH_BANNER = f"# {_NOTE}\n# {_SPDX}\n"
_C_ONLY = "#ifndef __cplusplus /* Builds such as ESPHome's include every header in C++. */\n"
# In a grammar's header, so that the credit outlasts the export of another grammar beside it.
_CREDIT_MARK = "/* Home Assistant's standard sentences are under CC BY 4.0; see NOTICE. */\n"


def _shipped(pattern: str, folder_in_clone: str = "") -> list[Path]:
    """An installed package carries its own copies; see setup.py."""
    installed = _PACKAGE / "_csrc"
    folder = installed if installed.is_dir() else _PACKAGE.parent / folder_in_clone
    return sorted(folder.glob(pattern))


def _filled(template: str, prefix: str = "", **fields: object) -> str:
    text = Template((_TEMPLATES / f"{template}.in").read_text("utf-8"))
    return text.safe_substitute(fields, prefix=prefix, PREFIX=prefix.upper(), version=__version__)


def runtime_files() -> dict[str, str]:
    """In one flat folder. That goes on the include path, where a search.h would hide another."""
    paths = [path.resolve() for path in _shipped("*/**/*.[ch]", "csrc")]
    (root,) = (path.parents[1] for path in paths if path.name == PUBLIC_HEADER)

    def exported(path: Path) -> str:
        parts = dict.fromkeys([*path.relative_to(root).parts[:-1], path.stem])
        flat = RUNTIME_PREFIX + "_".join(parts) + path.suffix
        return path.name if path.parent.name == "include" else flat

    def text_of(path: Path) -> str:
        def renamed(include: re.Match[str]) -> str:
            return exported((path.parent / include[0]).resolve())

        text = re.sub(r'(?<=#include ")[^"]+', renamed, path.read_text("utf-8"))
        is_private_header = path.suffix == ".h" and path.parent.name != "include"
        return f"{_C_ONLY}{text}#endif\n" if is_private_header else text

    return {exported(path): _C_BANNER + text_of(path) for path in paths}


def grammar_files(blob: bytes, facts: dict[str, Any], prefix: str) -> dict[str, str]:
    header = _filled(
        "commands.h",
        prefix,
        blob_bytes=len(blob),
        arena_bytes=facts["arena_bytes"],
        roomy_arena_bytes=roomy_arena_bytes(facts, split_sections(blob).get(BUDGET_SECTION, b"")),
        intents=enumeration("INTENT", facts["intents"], prefix),
        slots=enumeration("SLOT", facts["slots"], prefix),
        values=_values(blob, facts["slots"], prefix),
    )
    source = _filled("commands.c", prefix, rows=array_rows(blob))
    # The intents' names tell, whether the sentences came from the package, a checkout or a copy.
    if SECTION in facts["sections"] and any(re.match("Hass[A-Z]", i) for i in facts["intents"]):
        header = _CREDIT_MARK + header
    return {f"{prefix}.h": _C_BANNER + header, f"{prefix}.c": _C_BANNER + source}


def _values(blob: bytes, slots: list[str], prefix: str) -> str:
    found = slot_values(blob) if slots else {}
    if not (values := {slot: found[slot] for slot in slots if slot in found}):
        return ""
    pairs = [(slot, text) for slot, texts in values.items() for text in texts]
    return _filled(
        "values.h",
        prefix,
        enums=value_enumerations(values, prefix),
        rows="\n".join(f"        {{{string(slot)}, {string(text)}}}," for slot, text in pairs),
        text_bytes=max(len(text.encode()) for _, text in pairs) + 1,
    )


def cmake_lists(names: Iterable[str]) -> str:
    sources = "\n    ".join(sorted(name for name in names if name.endswith(".c")))
    return _HASH_BANNER + _filled("CMakeLists.txt", sources=sources)


def examples(prefix: str) -> dict[str, str]:
    return {
        "example/main.c": _C_BANNER + _filled("example.c", prefix),
        "examples/Listen/Listen.ino": _C_BANNER + _filled("Listen.ino", prefix),
    }


def documents(prefix: str, headers: Iterable[str]) -> dict[str, str]:
    """What any project may have of its own. `headers` are those of the folder's grammars."""
    is_owed = any(_CREDIT_MARK in header for header in headers)
    credit = f"{_filled('sentences-credit')}\n" if is_owed else ""
    (licence,), (notice,) = _shipped("LICENSE"), _shipped("NOTICE")
    return {
        "LICENSE": licence.read_text("utf-8"),
        "NOTICE": f"{_NOTE}\n\n{credit}{_filled('NOTICE')}\n{notice.read_text('utf-8')}",
        "README.md": f"<!-- {_NOTE} -->\n{_filled('README.md', prefix)}",
        "library.properties": _HASH_BANNER + _filled("library.properties", prefix),
        "library.json": _filled("library.json", note=_NOTE),
    }
