"""Splitting JSGF text into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from edge_asr._base.errors import GrammarError

_TOKEN = re.compile(
    r"""(?P<gap> (?: \s+ | //[^\n]* | /\*.*?\*/ )++ )
    | (?P<header> \#(?i:JSGF) [^;\n]* ;? )
    | (?P<range> -?\d(?:,?\d)*+ (?:\.\d++)? [ \t]*\.\.[ \t]* -?\d(?:,?\d)*+ (?:\.\d++)?
                 (?: ,[ \t]*\d++ (?:\.\d++)? )? (?![^\s;=|*+<>()\[\]{}"/]) )
    | (?P<word> [^\s;=|*+<>()\[\]{}"“/]+ )
    | (?P<symbol> [;=|*+()\[\]] )
    | (?P<rule> <[^<>\s]+> )
    | (?P<tag> \{ (?:[^\\}]|\\.)*+ \} )
    | (?P<quoted> " (?:[^\\"\n]|\\.)*+ " | “[^”\n]*” )
    | (?P<weight> /[^/*\n][^/\n]*/ )
    | (?P<stray> /\*|. )""",
    re.VERBOSE | re.DOTALL,
)
_STRAY_CAUSES = {
    "/*": "this comment is never closed",
    "/": "a weight is written /number/; a word that holds a slash needs quotes",
    "{": "this tag is never closed",
    "<": "a rule's name stands between '<' and '>', with no spaces",
    '"': "this quote is not closed on its line",
    "“": "this quote is not closed on its line",
}
_ENDS = {"end": "the end of the file", "line end": "the end of the line"}


class Token(NamedTuple):
    kind: str  # A symbol is its own kind.
    text: str
    place: str
    is_attached: bool = False  # No space parts it from the one before.

    def error(self, cause: str) -> GrammarError:
        return GrammarError(f"{self.place}: {cause}")

    def unexpected(self, wanted: str) -> GrammarError:
        found = _ENDS.get(self.kind, repr(self.text[:40]))
        return self.error(f"expected {wanted}, not {found}")


def tokenise(text: str, file: str) -> Iterator[Token]:
    """The last token is of the kind "end", and stands right after the one before it."""
    line, line_start, after = 1, 0, (1, 1)
    for match in _TOKEN.finditer(text):
        kind, spelling = str(match.lastgroup), match[0]
        if kind != "gap":
            column = match.start() - line_start + 1
            place, is_attached = f"{file}:{line}:{column}", after == (line, column)
            token = Token(spelling if kind == "symbol" else kind, spelling, place, is_attached)
            if kind == "stray":
                raise token.error(_STRAY_CAUSES.get(spelling, f"unexpected {spelling!r}"))
            yield token
        if "\n" in spelling:
            line += spelling.count("\n")
            line_start = match.start() + spelling.rindex("\n") + 1
        if kind != "gap":
            after = (line, match.end() - line_start + 1)
    yield Token("end", "", f"{file}:{after[0]}:{after[1]}")
