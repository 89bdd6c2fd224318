"""The syntax of one JSGF 1.0 file."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lark import (
    Lark,
    Token,
    Transformer_NonRecursive,
    UnexpectedCharacters,
    UnexpectedToken,
    v_args,
)
from lark.exceptions import VisitError

from edge_asr._errors import GrammarError, warn
from edge_asr._grammar import syntax
from edge_asr._grammar.numbers import number_range
from edge_asr._grammar.phrases import phrase
from edge_asr._grammar.syntax import NULL, VOID, Choice, Expression, Rule, Series, Slot
from edge_asr._tags import Tag, TagKind

_SYNTAX = r"""
start: HEADER? declaration? (use | definition)*
declaration: "grammar" WORD ";"
use: "import" RULE ";"
definition: [PUBLIC] RULE "=" choice ";"
choice: option ("|" option)*
option: [WEIGHT] item+
?item: WORD -> words
    | QUOTED -> quoted
    | RANGE -> numbers
    | RULE -> reference
    | "(" choice ")"
    | "[" choice "]" -> optional
    | item "*" -> star
    | item "+" -> plus
    | item TAG -> tagged

HEADER.2: /#JSGF[^;\n]*;?/i
PUBLIC: "public"
RULE: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n][^\/\n]*\//
TAG: /\{(?:[^\\}]|\\.)*+\}/s
QUOTED: /"(?:[^\\"\n]|\\.)*+"|“[^”\n]*”/
RANGE.2: /-?\d[\d,]*+[ \t]*\.\.[ \t]*-?\d(?:,?\d)*+(?![^\s;=|*+<>()\[\]{}"\/])/
WORD: /[^\s;=|*+<>()\[\]{}"“\/]+/
COMMENT: /\/\/[^\n]*|\/\*.*?\*\//s
%ignore COMMENT
%ignore /\s+/
"""

_UNCLOSED = {
    "/*": "this comment is never closed",
    "/": "a weight is written /number/; a word that holds a slash needs quotes",
    "{": "this tag is never closed",
    "<": "a rule's name stands between '<' and '>', with no spaces",
    '"': "this quote is not closed on its line",
    "“": "this quote is not closed on its line",
}
_EXPECTED = {
    "RPAR": "')'",
    "RSQB": "']'",
    "SEMICOLON": "';'",
    "EQUAL": "'='",
    "WORD": "a word",
    "RULE": "a <rule>",
}


@dataclass
class JsgfFile:
    """Each use of a name is a rule of its own here, whose body linking fills in."""

    file: str
    name: str = ""
    rules: dict[str, Rule] = field(default_factory=dict)
    public: dict[str, Rule] = field(default_factory=dict)
    imports: list[tuple[str, str]] = field(default_factory=list)  # name and place
    references: dict[str, Rule] = field(default_factory=dict)


def parse_jsgf(text: str, file: str) -> JsgfFile:
    builder = _Builder(file)
    try:
        builder.transform(_parser().parse(text))
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise GrammarError(f"{file}:{_explain(error, text)}") from None
    except VisitError as error:
        raise error.orig_exc from None
    return builder.result


@cache
def _parser() -> Lark:
    return Lark(_SYNTAX, parser="lalr")


def _explain(error: UnexpectedCharacters | UnexpectedToken, text: str) -> str:
    if isinstance(error, UnexpectedCharacters):
        for opening, cause in _UNCLOSED.items():
            if text.startswith(opening, error.pos_in_stream):
                return f"{error.line}:{error.column}: {cause}"
        return f"{error.line}:{error.column}: unexpected '{error.char}'"
    token, possible = error.token, error.accepts or error.expected
    wanted = [name for terminal, name in _EXPECTED.items() if terminal in possible]
    if "VBAR" in possible:  # What has been read is whole, and only its closing is missing.
        wanted = wanted[:1]
    expected = f"expected {' or '.join(wanted)}"
    if token.type == "$END":
        return f"{token.end_line}:{token.end_column}: {expected} before the end of the file"
    hint = "; does the rule before this one lack its ';'?" if token == "=" else ""
    return f"{token.line}:{token.column}: {expected}, not {token[:40]!r}{hint}"


def _unescape(text: str) -> str:
    return re.sub(r'\\([\\"}])', r"\1", text)


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, file: str) -> None:
        super().__init__(visit_tokens=False)
        self.result = JsgfFile(file)

    def _place(self, token: Token) -> str:
        return f"{self.result.file}:{token.line}:{token.column}"

    def _error(self, token: Token, cause: str) -> GrammarError:
        return GrammarError(f"{self._place(token)}: {cause}")

    def declaration(self, name: Token) -> None:
        self.result.name = str(name)

    def use(self, name: Token) -> None:
        self.result.imports.append((name[1:-1], self._place(name)))

    def definition(self, public: Token | None, token: Token, body: Expression) -> None:
        name, rules = token[1:-1], self.result.rules
        if name in ("NULL", "VOID"):
            raise self._error(token, f"<{name}> is built in and cannot be defined")
        if name in rules:
            raise self._error(token, f"<{name}> is already defined at {rules[name].place}")
        rules[name] = Rule(name, body, self._place(token))
        if public:
            self.result.public[name] = rules[name]

    def choice(self, *options: tuple[Token | None, Expression]) -> Expression:
        bodies = [body for _, body in options]
        weights = [weight for weight, _ in options if weight is not None]
        if not weights:
            return bodies[0] if len(bodies) == 1 else Choice(bodies)
        if len(weights) < len(options):
            raise self._error(weights[0], "either all of these alternatives have weights, or none")
        values = [self._weight(weight) for weight in weights]
        if not any(values):
            raise self._error(weights[0], "at least one weight must be above zero")
        return Choice(bodies, values)

    def _weight(self, token: Token) -> float:
        try:
            value = float(re.sub(r"(?<=[\d.])[fFdD]$", "", token[1:-1].strip()))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise self._error(token, f"a weight is a number, zero or more, not {token[:40]}")
        return value

    def option(self, weight: Token | None, *items: Expression) -> tuple[Token | None, Expression]:
        return weight, items[0] if len(items) == 1 else Series(list(items))

    def words(self, token: Token) -> Expression:
        if re.search(r"\d\.\.-?\d", token):
            raise self._error(token, "a range is two whole numbers, as in 0..100")
        return phrase(token, self._place(token))

    def quoted(self, token: Token) -> Expression:
        return phrase(_unescape(token[1:-1]), self._place(token))

    def numbers(self, token: Token) -> Expression:
        # Cut short because int() refuses thousands of digits; the rest is still out of range.
        first, last = (int(end.strip()[:100]) for end in token.replace(",", "").split(".."))
        return syntax.Numbers(number_range(first, last, self._place(token)))

    def reference(self, token: Token) -> Expression:
        name = token[1:-1]
        if name in ("NULL", "VOID"):
            return NULL if name == "NULL" else VOID
        return self.result.references.setdefault(name, Rule(name, VOID, self._place(token)))

    def optional(self, body: Expression) -> Expression:
        return syntax.optional(body)

    def star(self, body: Expression) -> Expression:
        return syntax.optional(syntax.Repeat(body))

    def plus(self, body: Expression) -> Expression:
        return syntax.Repeat(body)

    def tagged(self, body: Expression, token: Token) -> Expression:
        text = _unescape(token[1:-1]).strip()
        if text.endswith(";"):
            warn(f"{self._place(token)}: this tag is ignored, since scripts in tags are not run")
            return body
        if not text:
            return body
        name, *values = (part.strip() for part in re.split("[:=]", text, maxsplit=1))
        if not name:
            raise self._error(token, "a tag begins with the name of a slot")
        if not values:
            return Slot(body, name)
        quoted = re.fullmatch('"(.*)"', values[0])
        value = quoted[1] if quoted else syntax.fixed_value(values[0])
        if body is NULL or isinstance(body, Tag):
            tag = Tag(TagKind.FIXED, name, value)
            return tag if body is NULL else Series([body, tag])
        return Slot(body, name, value)
