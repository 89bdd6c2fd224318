"""The lines that commands print."""

import json
import sys


def print_error(message: object) -> None:
    print(f"edge-asr: error: {one_line(message)}", file=sys.stderr)


def print_warning(message: object) -> None:
    print(f"edge-asr: warning: {one_line(message)}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def one_line(message: object) -> str:
    """Escape the line breaks and terminal controls that a file's name or text may hold."""
    return "".join(
        char if char.isprintable() else char.encode("unicode_escape").decode()
        for char in str(message)
    )
