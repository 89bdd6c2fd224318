"""edge-asr inspect"""

import argparse
from collections.abc import Iterator, Mapping
from typing import Any

from edge_asr._cli._output import one_line, print_json
from edge_asr._compile import inspect

_MOST_ITEMS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a blob, a model, or a bundled model's name")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    facts = inspect(args.file)
    if args.json:
        print_json(facts)
    else:
        print("\n".join(one_line(line) for line in _lines(facts)))


def _lines(facts: Mapping[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in facts.items():
        if isinstance(value, Mapping) and value:
            yield f"{indent}{key}:"
            yield from _lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {_text(value)}"


def _text(value: object) -> str:
    if not isinstance(value, list | tuple | Mapping):
        return "none" if value is None else str(value)
    items = [str(item) for item in value]
    more = [f"and {len(items) - _MOST_ITEMS} more"] if len(items) > _MOST_ITEMS else []
    return ", ".join(items[:_MOST_ITEMS] + more) or "none"
