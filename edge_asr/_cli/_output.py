"""The lines that commands print."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # This file is loaded before Ctrl-C is handled, so it stays light.
    from edge_asr._runtime.result import Result


def print_error(message: object) -> None:
    print(f"edge-asr: error: {one_line(message)}", file=sys.stderr)


def print_warning(message: object) -> None:
    print(f"edge-asr: warning: {one_line(message)}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def print_result(result: Result, file: str | None, as_json: bool, *, timed: bool = False) -> None:
    """`file` is None for a microphone."""
    if as_json:
        print_json({"file": file, **result.to_dict()})
        return
    place = [file] if file else []
    if timed:
        place.append(f"{result.start:.2f}-{result.end:.2f} s")
    print(one_line(": ".join([*place, _describe(result)])))
    for other in result.alternatives:
        print(
            one_line(
                f"    or: {_describe_sentence(other)} [score {other.score - result.score:+.1f}]"
            )
        )
    sys.stdout.flush()


def _describe(result: Result) -> str:
    if result.accepted:
        return f"{_describe_sentence(result)} [{result.confidence:.2f}]"
    candidate = f': "{result.candidate}" [{result.confidence:.2f}]' if result.candidate else ""
    doubt = f", unsure of: {', '.join(result.doubtful)}" if result.doubtful else ""
    return f"rejected ({result.reason}){candidate}{doubt}"


def _describe_sentence(result: Result) -> str:
    slots = [f"{name}={json.dumps(v, ensure_ascii=False)}" for name, v in result.slots.items()]
    meaning = " ".join(filter(None, [result.intent, *slots]))
    return f"{result.text} -> {meaning}" if meaning else result.text


def one_line(message: object) -> str:
    """Escape the line breaks and terminal controls that a file's name or text may hold."""
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode()
        for char in str(message)
    )
