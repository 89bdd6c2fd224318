"""Users' names and bytes as C source."""

import re
import unicodedata
from collections.abc import Iterable

_BYTES_PER_ROW = 20
_LONGEST_NAME = 40  # C99 promises to tell names apart by their first 63 characters.


def enumeration(kind: str, names: Iterable[str], prefix: str = "commands") -> str:
    """The body of an enum: a constant for each name, in order, and then their count."""
    names, start = list(names), f"{prefix.upper()}_{kind}"
    lines = [
        f"    {start}_{identifier} = {number}, /* {_comment(name)} */"
        for number, (name, identifier) in enumerate(zip(names, _identifiers(names), strict=True))
    ]
    return "\n".join([*lines, f"    {start}S = {len(names)}"])


def value_enumerations(values: dict[str, list[str]], prefix: str) -> str:
    """An enum for each slot. The numbers run on through all, so no two slots share one."""
    slots = dict(zip(values, _identifiers(list(values)), strict=True))
    names = [f"{slots[slot]}_{_identifier(text)}" for slot in values for text in values[slot]]
    constants = (f"{prefix.upper()}_VALUE_{name} = {n}" for n, name in enumerate(_unique(names)))
    enums = []
    for slot, texts in values.items():
        lines = (f"    {next(constants)}, /* {_comment(text)} */\n" for text in texts)
        enums.append(f"enum {prefix}_value_{slots[slot].lower()} {{\n{''.join(lines)}}};")
    return "\n\n".join(enums)


def string(text: str) -> str:
    """A literal of its UTF-8, escaping all that could end it or form a trigraph."""
    plain = re.sub(rb"[^A-Za-z0-9 _.,:'-]", lambda match: b"\\%03o" % match[0][0], text.encode())
    return f'"{plain.decode()}"'


def _identifiers(names: list[str]) -> list[str]:
    """In upper snake case."""
    return _unique([_identifier(name) for name in names])


def _unique(plain: list[str]) -> list[str]:
    """Of names that are the same, the later ones are numbered."""
    taken, used, unique = set(plain), set(), []
    for identifier in plain:
        stem, number = identifier, 1
        while identifier in used or (number > 1 and identifier in taken):
            number += 1
            identifier = f"{stem}_{number}"
        used.add(identifier)
        unique.append(identifier)
    return unique


def _identifier(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    parts = re.findall(r"[A-Z0-9]+", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", letters).upper())
    return "_".join(parts)[:_LONGEST_NAME] or "UNNAMED"


def _comment(text: str) -> str:
    """Only characters that can end no comment, splice no line and form no trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.,:'-]", lambda match: f"<U+{ord(match[0]):04X}>", text)


def array_rows(data: bytes) -> str:
    rows = (data[start : start + _BYTES_PER_ROW] for start in range(0, len(data), _BYTES_PER_ROW))
    return "\n".join(f"    {','.join(map(str, row))}," for row in rows)
