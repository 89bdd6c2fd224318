"""The lines of a list as people type it, less their comments, bullets and numbering."""

import re
from collections import Counter

from edge_asr._base.errors import warn
from edge_asr._language.words import content_lines

Line = tuple[int, str]  # Its text keeps its columns.

_DECORATION = re.compile(r"\s*+(//|```|([-=*_~])\2{2,}+\s*+$)")
# A "#" may also be said, as in "lamp #2" and "C#", or begin a value, as in "red = #f00".
_QUOTED_OR_COMMENT = re.compile(
    r'"[^"]*+"|(?P<comment>(?<=\s)(?:\#++\s++[^\s\d]|//)|(?<=[^\s=,;] )\#[^\W\d])'
)
_BULLET = re.compile(r"\s*+(?:[-*•◦▪·–—]\s++(?:\[[ xX]\]\s)?|•|\(?[a-z]\)\s)")  # noqa: RUF001
_NUMBER = re.compile(r"\s*+\(?(\d{1,5})(?:\)|\.(?![\d.])|(?::|\s[-–])\s(?!\d))(?=\s*+[^\s=,;])")  # noqa: RUF001
_BARE_NUMBER = re.compile(r"\s*+(\d{1,5}) ++\w")


def typed_lines(text: str, file: str) -> list[Line]:
    lines = [(n, line) for n, line in content_lines(text) if not _DECORATION.match(line)]
    lines = [(n, _blanked(line, _BULLET.match(line))) for n, line in _uncommented(lines, file)]
    return _unnumbered(lines, file)


def _uncommented(lines: list[Line], file: str) -> list[Line]:
    kept, doubts = [], []
    for number, line in lines:
        marks = (found for found in _QUOTED_OR_COMMENT.finditer(line) if found["comment"])
        if mark := next(marks, None):
            before = line[: mark.start()]
            if mark[0].startswith("#") and not before.endswith(("  ", "\t")):
                doubts.append(f"{file}:{number}:{mark.start() + 1}")
            line = before
        kept.append((number, line))
    if doubts:
        warn(
            f"{doubts[0]}: what follows '#' is taken for a comment; put two spaces before a "
            "comment, and quotes around a line whose '#' is said"
        )
    return kept


def _unnumbered(lines: list[Line], file: str) -> list[Line]:
    marks = {number: mark for number, line in lines if (mark := _NUMBER.match(line))}
    # "1. Stock" and "2. Stock" differ only in their numbers, which must then be said.
    rests = {number: mark.string[mark.end() :].strip() for number, mark in marks.items()}
    uses = Counter(rests.values())
    if all(count > 1 for count in uses.values()):
        marks = {}
    if marks and (len(marks) < 2 or next(iter(marks.values()))[1] != "1"):
        number, mark = next(iter(marks.items()))
        warn(f"{file}:{number}: {mark[0].strip()!r} is taken for numbering; quote it to keep it")
    _warn_of_bare_numbers(lines, file)
    return [(number, _blanked(line, marks.get(number))) for number, line in lines]


def _warn_of_bare_numbers(lines: list[Line], file: str) -> None:
    """They stay, since "1 minute" and "2 cups" are phrases."""
    found = [mark for _, line in lines if (mark := _BARE_NUMBER.match(line))]
    counts_up = [int(mark[1]) for mark in found] == list(range(1, len(lines) + 1))
    if counts_up and len(lines) > 1:
        warn(f"{file}:{lines[0][0]}: each line's number is said; write '1.' for numbering")


def _blanked(line: str, mark: re.Match[str] | None) -> str:
    return " " * mark.end() + line[mark.end() :] if mark else line
