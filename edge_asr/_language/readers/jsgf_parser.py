"""The syntax of one JSGF 1.0 file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.automata.numbers import numbers
from edge_asr._language.automata.substitutions import CONVERTERS
from edge_asr._language.languages.numerals import Numerals
from edge_asr._language.readers.expansions import (
    ExpansionParser,
    split_converters,
    split_list_mark,
)
from edge_asr._language.readers.jsgf_tokens import Token, tokenise
from edge_asr._language.readers.phrases import phrase
from edge_asr._language.syntax import (
    NULL,
    VOID,
    Choice,
    Computed,
    Expression,
    Numbers,
    Rule,
    Series,
    Slot,
    Substitution,
    Word,
    fixed_tag,
    fixed_value,
)
from edge_asr._language.tags import DIGITS, TIME, Tag, TagKind

_BUILT_IN: dict[str, Expression] = {"NULL": NULL, "VOID": VOID}
_FORMS = {"integer": 0, "thousandths": 3, "time": TIME, "digits": DIGITS}
_ARITHMETIC = {"+": TagKind.ADD, "*": TagKind.SCALE}
_CLOCK_OR_RATIO = re.compile(r"\d:\d")
# A comma is a separator of thousands if it can be, and else comes before the step.
_LAST_AND_STEP = re.compile(r"(-?(?:\d{1,3}(?:,\d{2,3})*,\d{3}|\d+)(?:\.\d+)?)(?:,\s*([\d.]+))?")


@dataclass
class JsgfFile:
    """Each use of a name is a rule of its own here, whose body linking fills in."""

    file: str
    name: str = ""
    rules: dict[str, Rule] = field(default_factory=dict)
    public: dict[str, Rule] = field(default_factory=dict)
    imports: list[tuple[str, str]] = field(default_factory=list)  # name and place
    references: dict[str, Rule] = field(default_factory=dict)
    skip: list[Expression] = field(default_factory=list)


def parse_jsgf(text: str, file: str) -> JsgfFile:
    return _Parser(text, file).parse()


def parse_library(text: str, file: str, numerals: Numerals) -> JsgfFile:
    return _LibraryParser(text, file, numerals).parse()


class _Parser(ExpansionParser):
    def __init__(self, text: str, file: str) -> None:
        self._tokens = tokenise(text, file)
        if _has_substitutions(text):
            self._tokens = _with_suffixes(self._tokens)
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
            elif token.text == "skip":
                self._result.skip.append(self.expansion(token._replace(kind="="), self._tokens))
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
        rules[name] = Rule(name, self.expansion(self._take("=", "'='"), self._tokens), token.place)
        return rules[name]

    def atom(self, token: Token) -> Expression:
        text = token.text
        if token.kind == "rule":
            if text[1:-1] in _BUILT_IN:
                return _BUILT_IN[text[1:-1]]
            return self._result.references.setdefault(
                text[1:-1], Rule(text[1:-1], VOID, token.place)
            )
        if token.kind == "range":
            first, _, rest = (part.strip() for part in text.partition(".."))
            if not (ending := _LAST_AND_STEP.fullmatch(rest)):
                raise token.error("a range with a step is written as in 0..100, 5")
            last, step = ending[1].replace(",", ""), ending[2]
            return numbers(first.replace(",", ""), last, token.place, step)
        if token.kind == "quoted":
            words = phrase(_unescape(text[1:-1]), token.place)
            if not words.items:
                warn(f"{token.place}: {text[:40]} is not spoken; write the words to be said for it")
            return words
        if re.search(r"\d\.\.+-?\d", text):
            raise token.error("a range is two numbers, as in 0..100 or 5.0..30.0")
        if re.match(r"#(?!\d)", text):
            warn(f"{token.place}: this '#' is said; quote it, or begin a comment with //")
        return Word(text, token.place) if text.isalnum() else phrase(text, token.place)

    def tagged(self, body: Expression, token: Token) -> Expression:
        text = _unescape(token.text[1:-1]).strip()
        if text.endswith(";"):
            warn(f"{token.place}: this tag is ignored, since scripts in tags are not run")
            return body
        if not text:
            return body
        converters: tuple[str, ...] = ()
        if text.rpartition("!")[2] in CONVERTERS:
            text, converters = split_converters(text, token.place)
        name, *values = (part.strip() for part in re.split("[:=]", text, maxsplit=1))
        name, collects = split_list_mark(name)
        if not name:
            raise token.error("a tag begins with the name of a slot")
        if not values or (converters and not values[0]):
            return Slot(body, name, None, collects, token.place, converters)
        quoted = re.fullmatch('"(.*)"', values[0])
        value = quoted[1] if quoted else fixed_value(values[0])
        if converters:
            return Slot(Substitution(body, value, converters), name, None, collects, token.place)
        # <NULL> speaks no words, yet its tags are meant to be set.
        match body:
            case Series([]) | Series([_, Tag()]):
                return Series([body, fixed_tag(name, value, collects)])
        return Slot(body, name, value, collects, token.place)


class _LibraryParser(_Parser):
    """The built-in types, whose ranges and tags do arithmetic; en/types.jsgf explains them."""

    def __init__(self, text: str, file: str, numerals: Numerals) -> None:
        super().__init__(text, file)
        self._numerals = numerals

    def atom(self, token: Token) -> Expression:
        numerals = self._numerals
        if token.text == "<ORDINALS>":
            return Choice([_adding(numerals.ordinals(n), n) for n in range(1, 101)])
        if token.text == "<PAIRS>":
            return Choice([_adding(numerals.spellings(n), *divmod(n, 10)) for n in range(10, 100)])
        item = super().atom(token)
        return replace(item, counted=True) if isinstance(item, Numbers) else item

    def tagged(self, body: Expression, token: Token) -> Expression:
        text = token.text[1:-1]
        if text in _FORMS:
            return Computed(body, _FORMS[text])
        return Series([body, Tag(_ARITHMETIC[text[0]], value=int(text[1:]))])


def _adding(texts: list[str], *amounts: int) -> Expression:
    said = Choice([Series([*map(Word, text.split())]) for text in texts])
    return Series([said, *(Tag(TagKind.ADD, value=amount) for amount in amounts)])


def _has_substitutions(text: str) -> bool:
    """Only then does a colon at the start or end of a word mean more than punctuation."""
    with suppress(GrammarError):  # Parsing will come to it.
        for token in _with_suffixes(tokenise(text, "")) if ":" in text else ():
            if token.kind == "suffix" and token.is_attached and token.text != ":":
                return True
    return False


def _with_suffixes(tokens: Iterator[Token]) -> Iterator[Token]:
    """Parts Rhasspy's `spoken:written` into the word and its suffix."""
    before = ""
    for token in tokens:
        spoken, colon, written = token.text.partition(":")
        if token.kind == "word" and colon and not _CLOCK_OR_RATIO.search(token.text):
            is_attached = bool(spoken) or (token.is_attached and before in (")", "]", "rule"))
            if spoken or not is_attached:
                yield token._replace(text=spoken)
            yield Token("suffix", colon + written, token.place, is_attached)
        else:
            yield token
        before = token.kind


def _unescape(text: str) -> str:
    return re.sub(r'\\([\\"}])', r"\1", text)
