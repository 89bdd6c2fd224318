"""The syntax of one JSGF 1.0 file. Brackets are kept on a list, so any depth of nesting is safe."""

import math
import re
from dataclasses import dataclass, field

from edge_asr._base.errors import warn
from edge_asr._language.automata.numbers import number_range
from edge_asr._language.readers.jsgf_tokens import Token, tokenise
from edge_asr._language.readers.phrases import phrase
from edge_asr._language.syntax import (
    NULL,
    VOID,
    Choice,
    Expression,
    Numbers,
    Repeat,
    Rule,
    Series,
    Slot,
    Word,
    fixed_value,
    optional,
)
from edge_asr._language.tags import Tag, TagKind

_BUILT_IN: dict[str, Expression] = {"NULL": NULL, "VOID": VOID}
_CLOSING = {"=": ";", "(": ")", "[": "]"}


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
    return _Parser(text, file).parse()


@dataclass
class _Group:
    """The alternatives read so far within a bracket, or within a whole rule."""

    opening: Token
    options: list[Expression] = field(default_factory=list)
    weights: list[Token] = field(default_factory=list)
    items: list[Expression] = field(default_factory=list)

    def end_option(self, token: Token) -> None:
        if not self.items:
            raise token.unexpected("a word or a <rule>")
        self.options.append(self.items[0] if len(self.items) == 1 else Series(self.items))
        self.items = []

    def expression(self) -> Expression:
        if not self.weights:
            return self.options[0] if len(self.options) == 1 else Choice(self.options)
        values = [_weight(token) for token in self.weights]
        if len(values) != len(self.options):
            raise self.weights[0].error("each of these alternatives has one weight, or none has")
        if not any(values):
            raise self.weights[0].error("at least one weight must be above zero")
        return Choice(self.options, values)


class _Parser:
    def __init__(self, text: str, file: str) -> None:
        self._tokens = tokenise(text, file)
        self._result = JsgfFile(file)

    def parse(self) -> JsgfFile:
        while (token := next(self._tokens)).kind != "end":
            if token.text == "grammar" and not self._result.name:
                self._result.name = self._take("word", "the grammar's name").text
                self._take(";", "';'")
            elif token.text == "import":
                name = self._take("rule", "<grammar.rule> or <grammar.*>")
                self._result.imports.append((name.text[1:-1], name.place))
                self._take(";", "';'")
            elif token.text == "public":
                rule = self._definition(self._take("rule", "a <rule>"))
                self._result.public[rule.name] = rule
            elif token.kind == "rule":
                self._definition(token)
            elif token.kind != "header":
                raise token.unexpected("a <rule>, 'public' or 'import'")
        return self._result

    def _take(self, kind: str, wanted: str) -> Token:
        token = next(self._tokens)
        if token.kind != kind:
            raise token.unexpected(wanted)
        return token

    def _definition(self, token: Token) -> Rule:
        name, rules = token.text[1:-1], self._result.rules
        if name in _BUILT_IN:
            raise token.error(f"<{name}> is built in and cannot be defined")
        if name in rules:
            raise token.error(f"<{name}> is already defined at {rules[name].place}")
        rules[name] = Rule(name, self._expansion(self._take("=", "'='")), token.place)
        return rules[name]

    def _expansion(self, equals: Token) -> Expression:
        groups = [_Group(equals)]
        while True:
            token, group = next(self._tokens), groups[-1]
            closing = _CLOSING[group.opening.kind]
            if token.kind in ("word", "quoted", "range", "rule"):
                group.items.append(self._atom(token))
            elif token.kind in ("(", "["):
                groups.append(_Group(token))
            elif token.kind == "|":
                group.end_option(token)
            elif token.kind == closing:
                group.end_option(token)
                body = groups.pop().expression()
                if not groups:
                    return body
                groups[-1].items.append(optional(body) if closing == "]" else body)
            elif token.kind == "weight":
                if group.items or len(group.weights) > len(group.options):
                    raise token.error("a weight stands once, at the start of an alternative")
                group.weights.append(token)
            elif not group.items:
                raise token.unexpected("a word or a <rule>")
            elif token.kind in ("*", "+"):
                repeated = Repeat(group.items[-1])
                group.items[-1] = optional(repeated) if token.kind == "*" else repeated
            elif token.kind == "tag":
                group.items[-1] = _tagged(group.items[-1], token)
            else:
                _, line, column = group.opening.place.rsplit(":", 2)
                what = "end the rule" if closing == ";" else f"close the '{group.opening.text}'"
                raise token.unexpected(f"'{closing}' to {what} at {line}:{column}")

    def _atom(self, token: Token) -> Expression:
        text = token.text
        if token.kind == "rule":
            if text[1:-1] in _BUILT_IN:
                return _BUILT_IN[text[1:-1]]
            return self._result.references.setdefault(
                text[1:-1], Rule(text[1:-1], VOID, token.place)
            )
        if token.kind == "range":
            # Cut short because int() refuses thousands of digits; the rest is still out of range.
            first, last = (int(end.strip()[:100]) for end in text.replace(",", "").split(".."))
            return Numbers(number_range(first, last, token.place))
        if token.kind == "quoted":
            words = phrase(_unescape(text[1:-1]), token.place)
            if not words.items:
                warn(f"{token.place}: {text[:40]} is not spoken; write the words to be said for it")
            return words
        if re.search(r"\d\.\.+-?\d", text):
            raise token.error("a range is two whole numbers, as in 0..100")
        return Word(text, token.place) if text.isalnum() else phrase(text, token.place)


def _weight(token: Token) -> float:
    try:
        value = float(re.sub(r"(?<=[\d.])[fFdD]$", "", token.text[1:-1].strip()))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise token.unexpected("a weight of zero or more")
    return value


def _tagged(body: Expression, token: Token) -> Expression:
    text = _unescape(token.text[1:-1]).strip()
    if text.endswith(";"):
        warn(f"{token.place}: this tag is ignored, since scripts in tags are not run")
        return body
    if not text:
        return body
    name, *values = (part.strip() for part in re.split("[:=]", text, maxsplit=1))
    if not name:
        raise token.error("a tag begins with the name of a slot")
    if not values:
        return Slot(body, name)
    quoted = re.fullmatch('"(.*)"', values[0])
    value = quoted[1] if quoted else fixed_value(values[0])
    # <NULL> speaks no words, yet its tags are meant to be set.
    match body:
        case Series([]) | Series([_, Tag()]):
            return Series([body, Tag(TagKind.FIXED, name, value)])
    return Slot(body, name, value)


def _unescape(text: str) -> str:
    return re.sub(r'\\([\\"}])', r"\1", text)
