"""Lists of values, such as names, that are given apart from the grammar."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold
from edge_asr._language.languages import Loanword, language_named
from edge_asr._language.languages.loanwords import like
from edge_asr._language.readers.columns import read_rows, unquoted
from edge_asr._language.readers.typed_lines import typed_lines
from edge_asr._language.size_limit import SizeLimit, read_source
from edge_asr._language.syntax import (
    Choice,
    Expression,
    Rule,
    Series,
    Substitution,
    Value,
    Word,
    fixed_value,
)
from edge_asr._language.words import spoken_words

# A file, the names, or each name with the value that a slot gets for it.
ListSource = StrPath | Iterable[str] | Mapping[str, str | int | float]

_OTHER_FORMAT = re.compile(r'\s*+(BEGIN:VCARD|[\[{]\s*+["{]|<\?xml)')
_SPOILED = re.compile(r"#[A-Z/0]+[!?]|#N/A|\d[.,]\d+E\+\d+")
# Two names on one line, or a value after a mark that may as well belong to the name.
_MORE_THAN_A_NAME = re.compile(r",.*,|[;|]|->|→|[^\d\s](?:,|: )\s*+\S*[\d_@]")


class Entry(NamedTuple):
    spoken: str
    value: Value
    place: str


class Lists:
    def __init__(
        self, given: Mapping[str, ListSource], can_say: Callable[[str], bool], limit: SizeLimit
    ) -> None:
        self._can_say = can_say
        self._entries: dict[str, list[Entry]] = {}
        self._rules: dict[str, Rule] = {}
        self._used: set[str] = set()
        for key, source in given.items():
            name, at, code = key.partition("@")
            if name in self._entries:
                raise GrammarError(f"the list {name} is given twice")
            if isinstance(source, str | os.PathLike):
                entries = _from_file(name, source, limit)
            else:
                entries = _from_values(name, source, limit)
            if at:
                code = language_named(code, f"the list {name}").code
                entries = (each._replace(spoken=Loanword(each.spoken, code)) for each in entries)
            self._entries[name] = _distinct(filter(self._is_sayable, entries))

    def entries(self, name: str) -> list[Entry] | None:
        self._used.add(name)
        return self._entries.get(name)

    def rule(self, name: str) -> Rule | None:
        """A slot around it gets an entry's value."""
        if name not in self._rules and (entries := self.entries(name)) is not None:
            self._rules[name] = Rule(name, Choice(list(map(_expression, entries))))
        return self._rules.get(name)

    def refuse_unused(self, file: str) -> None:
        for name in self._entries:
            if name not in self._used:
                raise GrammarError(f"{file}: the grammar has no rule or list named {name!r}")

    def _is_sayable(self, entry: Entry) -> bool:
        """One name in another script must not cost a user all the others."""
        words = [like(entry.spoken, word) for _, word in spoken_words(entry.spoken)]
        needed = [word for word in words if any(map(str.isalnum, word))]
        if all(map(self._can_say, needed)) and any(map(self._can_say, needed or words)):
            return True
        warn(f"{entry.place}: {entry.spoken[:40]!r} cannot be pronounced, and is left out")
        return False


def _expression(entry: Entry) -> Expression:
    words = [word for _, word in spoken_words(entry.spoken)]
    said = Series([Word(like(entry.spoken, word), entry.place) for word in words])
    is_plain = " ".join(words) == entry.value and all(any(map(str.isalnum, w)) for w in words)
    return said if is_plain else Substitution(said, entry.value)


def _distinct(entries: Iterable[Entry]) -> list[Entry]:
    firsts: dict[tuple[str, ...], Entry] = {}
    for entry in entries:
        first = firsts.setdefault(tuple(fold(w) for _, w in spoken_words(entry.spoken)), entry)
        if first.value != entry.value:
            warn(
                f"{entry.place}: {entry.spoken[:40]!r} already has another value at "
                f"{first.place}, which is the one that it gives"
            )
    return list(firsts.values())


def _from_file(name: str, path: StrPath, limit: SizeLimit) -> Iterator[Entry]:
    file, text = os.fspath(path), read_source(path)
    limit.count(text, file)
    if _OTHER_FORMAT.match(text):
        raise GrammarError(f"{file}: a list has a name on each line; save this as text or CSV")
    for number, column, said, value in read_rows(typed_lines(text, file), file, [name]):
        place = f"{file}:{number}:{column}"
        if not said:
            raise GrammarError(f"{place}: this row has no name")
        if not value and "=" in said:
            equals = f"{file}:{number}:{column + said.index('=')}"
            said, _, value = (
                unquoted(" ".join(part.split())) for part in unquoted(said).partition("=")
            )
            if not (said and value):
                raise GrammarError(f"{equals}: expected NAME = VALUE")
        elif not value and unquoted(said) == said and _MORE_THAN_A_NAME.search(said[:200]):
            warn(f"{place}: {said[:40]!r} is all said as one name; a value is written NAME = VALUE")
        elif _SPOILED.fullmatch(value):
            warn(f"{place}: a spreadsheet seems to have spoiled the value {value[:40]!r}")
        said = unquoted(" ".join(said.split())).strip()
        yield Entry(said, fixed_value(value) if value else said, place)


def _from_values(name: str, source: Iterable[str], limit: SizeLimit) -> Iterator[Entry]:
    for number, spoken in enumerate(source, 1):
        place = f"the list {name}, entry {number}"
        value = source[spoken] if isinstance(source, Mapping) else spoken
        if not isinstance(spoken, str) or not isinstance(value, str | int | float):
            raise GrammarError(f"{place}: a name is text, and a value is text or a number")
        limit.count(spoken, f"the list {name}")
        yield Entry(spoken, Decimal(str(value)) if isinstance(value, float) else value, place)
