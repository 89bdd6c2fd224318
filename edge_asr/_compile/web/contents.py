"""The files of a web export, by their names in its folder."""

import json
from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import Any

from edge_asr import __version__
from edge_asr._compile.export import contents as c_export
from edge_asr._compile.web.wasm import runtime_wasm

_DATA = Path(__file__).parent / "data"
_NOTE = f"{c_export.SIGNATURE} Exporting again replaces it. Version {__version__}."
_BANNER = f"/* {_NOTE}\n * SPDX-License-Identifier: Apache-2.0 */\n"


def _filled(template: str, **fields: str) -> str:
    return Template((_DATA / template).read_text("utf-8")).substitute(fields)


def _union(names: Iterable[str]) -> str:
    return " | ".join(map(json.dumps, names)) or "never"


def panel_html() -> str:
    """The part of a page that edge-asr/panel.mjs works."""
    return (_DATA / "panel.html").read_text("utf-8")


def library_files() -> dict[str, str]:
    """Those that are the same for every grammar.

    Bytes go into modules as base64, so that browsers, Node and bundlers all load them alike.
    """
    files = {path.name: path.read_text("utf-8") for path in sorted(_DATA.glob("edge-asr/[a-z]*"))}
    files["wasm.mjs"] = f'export default "{b64encode(runtime_wasm()).decode()}";\n'
    return {f"edge-asr/{name}": _BANNER + text for name, text in files.items()}


def web_files(blob: bytes, facts: dict[str, Any]) -> dict[str, str]:
    types = {"intents": _union(facts["intents"]), "slots": _union(facts["slots"])}
    headers = c_export.grammar_files(blob, facts, "commands").values()
    documents = c_export.documents("commands", headers)
    return {
        "index.html": _filled("index.html", note=_NOTE, panel=panel_html()),
        "commands.mjs": _BANNER + _filled("commands.mjs", blob=b64encode(blob).decode()),
        "commands.d.mts": _BANNER + _filled("commands.d.mts", **types),
        **{
            name: _BANNER + (_DATA / name).read_text("utf-8")
            for name in ("example/page.mjs", "example/recognize.mjs")
        },
        **library_files(),
        **{f"edge-asr/{name}": documents[name] for name in ("LICENSE", "NOTICE")},
    }
