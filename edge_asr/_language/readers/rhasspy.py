"""Rhasspy's sentences.ini: a section of templates for each intent, and files of slot values."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.automata.numbers import numbers
from edge_asr._language.readers.expansions import (
    ExpansionParser,
    split_converters,
    split_list_mark,
    substituted,
)
from edge_asr._language.readers.jsgf_tokens import Token
from edge_asr._language.readers.lists import Lists
from edge_asr._language.readers.phrases import phrase, skip_line
from edge_asr._language.readers.sources import Source
from edge_asr._language.size_limit import SizeLimit, read_source
from edge_asr._language.snapshot import is_file, why_unseen
from edge_asr._language.syntax import VOID, Choice, Expression, Grammar, Rule, Slot, Word
from edge_asr._language.words import content_lines

_DEFAULTS = "DEFAULT"  # As in any INI file, every other section inherits from this one.
_SECTION = re.compile(r"\s*+\[\s*+([^\[\]|(){}<>]++)\]\s*+")
_FIRST_SECTION = re.compile(r"(?:\s*+(?:[#;]|@skip\s)[^\n]*+\n)*+\s*+\[[\w .:-]++\][ \t]*+\n")
_TRAILING_COMMENT = re.compile(r"\s(?:[#;]\s|#[^\W\d]).*")
_DEFINITION = re.compile(r"\s*+([^=|()\[\]{}<>]++)=")
_TOKEN = re.compile(
    r"""(?P<gap> \s+ )
    | (?P<symbol> [|()\[\]] )
    | (?P<rule> <[^<>]+> | \$[^\W\d][^\s|()\[\]{}<>:!]* )
    | (?P<tag> \{[^{}]*\} )
    | (?P<suffix> (?: :\([^()]*\) (?:![^\s|()\[\]{}<>]*)? | (?::|![^\W\d]) [^\s|()\[\]{}<>]* ) )
    | (?P<word> (?: [^\s|()\[\]{}<>:!=\\] | !(?![^\W\d]) )++ )
    | (?P<stray> . )""",
    re.VERBOSE,
)
_STRAY_CAUSES = {"{": "this tag is never closed", "<": "this rule's name is never closed"}
_RANGE = re.compile(r"(-?\d++(?:\.\d++)?)\.\.(-?[\d.]++)(?:,([\d.]++))?")
_NUMBER_PROGRAM = re.compile(r"rhasspy/number,(-?\d+),(-?\d+)(?:,(\d+))?")
_BUILT_IN = {
    "rhasspy/days": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "rhasspy/months": "January February March April May June July August September October "
    "November December",
}


def is_rhasspy(text: str) -> bool:
    return bool(_FIRST_SECTION.match(text))


def read_rhasspy(sources: list[Source], grammar: Grammar, lists: Lists, limit: SizeLimit) -> None:
    """The files may use each other's rules, as those of one profile do."""
    sections: dict[str, _Section] = {}
    for source in sources:
        _split(source, sections, grammar)
    defaults = sections.pop(_DEFAULTS, _Section("", {}, []))
    reader = _Reader(lists, limit)
    for intent, own in sections.items():
        for inherited in [*defaults.rules.values(), *defaults.sentences]:
            limit.count(" ".join(line for _, line in inherited.lines), inherited.file)
        rules, sentences = defaults.rules | own.rules, own.sentences + defaults.sentences
        body = reader.read(intent, rules, sentences)
        if sentences:
            grammar.intents.append(Rule(intent, body, own.place))
    reader.link()


class _Template(NamedTuple):
    file: str
    lines: list[tuple[int, str]]
    place: str


class _Section(NamedTuple):
    place: str
    rules: dict[str, _Template]
    sentences: list[_Template]


def _split(source: Source, sections: dict[str, _Section], grammar: Grammar) -> None:
    file, section = source.file, None
    for (number, line), *more in _entries(source.text):
        place = f"{file}:{number}:{_indent(line) + 1}"
        if skipped := skip_line(line, file, number):
            grammar.skip.append(skipped)
        elif header := _SECTION.fullmatch(line):
            section = sections.setdefault(header[1].strip(), _Section(place, {}, []))
        elif section is None:
            raise GrammarError(f"{place}: expected the name of an intent, as in [GetTime]")
        elif definition := _DEFINITION.match(line):
            name = definition[1].strip()
            if name in section.rules:
                warn(f"{place}: this replaces the {name} at {section.rules[name].place}")
            lines = [(number, " " * definition.end() + line[definition.end() :]), *more]
            section.rules[name] = _Template(file, lines, place)
        else:
            section.sentences.append(_Template(file, [(number, line)], place))


class _Reader(ExpansionParser):
    def __init__(self, lists: Lists, limit: SizeLimit) -> None:
        self._lists = lists
        self._limit = limit
        self._rules: dict[str, Rule] = {}  # by `Intent.name`
        self._slots: dict[str, Rule] = {}
        self._references: list[tuple[Rule, str, Path]] = []  # with its intent and its folder
        self._intent = ""
        self._folder = Path()

    def read(self, intent: str, rules: dict[str, _Template], sentences: list[_Template]) -> Choice:
        def parsed(template: _Template) -> Expression:
            self._intent, self._folder = intent, Path(template.file).parent
            return self._template(template.lines, template.file)

        for name, template in rules.items():
            full_name, body = f"{intent}.{name}", parsed(template)
            self._rules[full_name] = Rule(full_name, self._lists.rule(name) or body, template.place)
        return Choice(list(map(parsed, sentences)))

    def link(self) -> None:
        for reference, intent, folder in self._references:  # Slot files add to it.
            self._intent, self._folder = intent, folder
            name = reference.name
            if name.startswith("$"):
                reference.body = self._slot(name[1:], reference.place)
                continue
            rule = self._rules.get(f"{self._intent}.{name}") or self._rules.get(name)
            if not (rule := rule or self._lists.rule(name)):
                raise GrammarError(f"{reference.place}: <{name}> is not defined")
            reference.body = rule

    def atom(self, token: Token) -> Expression:
        text = token.text
        if token.kind == "rule":
            reference = Rule(text.strip("<>").strip(), VOID, token.place)
            self._references.append((reference, self._intent, self._folder))
            return reference
        if span := _RANGE.fullmatch(text):
            return numbers(span[1], span[2], token.place, span[3])
        if re.fullmatch(r"0|-?[1-9][0-9]{0,8}", text):
            return numbers(text, text, token.place)
        return Word(text, token.place) if text.isalnum() else phrase(text, token.place)

    def tagged(self, body: Expression, token: Token) -> Expression:
        text, converters = split_converters(token.text[1:-1].strip(), token.place)
        name, colon, value = text.partition(":")
        name, collects = split_list_mark(name.strip())
        if not name:
            raise token.error("a tag begins with the name of a slot")
        if value.strip():
            body = substituted(body, colon + value, token.place)
        return Slot(body, name, None, collects, token.place, converters)

    def _template(self, lines: list[tuple[int, str]], file: str) -> Expression:
        opening = Token("line", "", f"{file}:{lines[0][0]}:1")
        return self.expansion(opening, _tokenise(lines, file))

    def _slot(self, name: str, place: str) -> Expression:
        if name not in self._slots:
            rule = self._slots[name] = Rule(name, VOID, place)
            rule.body = self._lists.rule(name) or self._slot_values(name, place)
        return self._slots[name]

    def _slot_values(self, name: str, place: str) -> Expression:
        if os.path.isabs(name) or ".." in re.split(r"[/\\]", name):
            raise GrammarError(f"{place}: ${name} is not the name of a slot")
        # A profile keeps further files of sentences in a folder beside its slots.
        for folder in self._folder, self._folder / "..":
            if is_file(file := os.path.normpath(folder / "slots" / name)):
                text = read_source(file)
                self._limit.count(text, file)
                lines = [(n, _TRAILING_COMMENT.sub("", line)) for n, line in content_lines(text)]
                return Choice([self._template([line], file) for line in lines])
        if name in _BUILT_IN:
            return Choice([Word(word, place) for word in _BUILT_IN[name].split()])
        if span := _NUMBER_PROGRAM.fullmatch(name):
            return numbers(span[1], span[2], place, span[3])
        raise GrammarError(
            f"{place}: there is no file {self._folder / 'slots' / name}, and slot programs are "
            f"not run; give the values with --list {name}=FILE{why_unseen()}"
        )


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _entries(text: str) -> list[list[tuple[int, str]]]:
    """Each line with its number. A rule goes on over the lines that are indented further."""
    entries: list[list[tuple[int, str]]] = []
    for number, line in content_lines(text):
        if line.lstrip().startswith(";"):
            continue
        line = _TRAILING_COMMENT.sub("", line)
        first = entries[-1][0][1] if entries else ""
        if _indent(line) > _indent(first) and _DEFINITION.match(first):
            entries[-1].append((number, line))
        else:
            entries.append([(number, line)])
    return entries


def _tokenise(lines: list[tuple[int, str]], file: str) -> Iterator[Token]:
    is_empty = True  # the alternative so far
    for number, line in lines:
        before = "gap"
        # The backslash keeps Rhasspy from taking an optional first word for a section.
        for match in _TOKEN.finditer(line.replace("\\[", " [")):
            kind = match[0] if match.lastgroup == "symbol" else str(match.lastgroup)
            token = Token(kind, match[0], f"{file}:{number}:{match.start() + 1}")
            if kind == "stray":
                raise token.error(_STRAY_CAUSES.get(token.text, f"unexpected {token.text!r}"))
            is_added = kind == "suffix" and before in ("gap", "(", "[", "|")  # `:added` is unsaid.
            if is_added or (is_empty and kind in (")", "]", "|")):
                yield token._replace(kind="word", text="")
            if kind != "gap":
                yield token
                is_empty = kind in ("(", "[", "|")
            before = kind
    end = Token("line end", "", f"{file}:{number}:{len(line.rstrip() or line) + 1}")
    if is_empty:
        yield end._replace(kind="word")
    yield end
