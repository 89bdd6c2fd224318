"""Lists of values, such as names, that are given apart from the grammar."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.files import StrPath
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
from edge_asr._language.words import content_lines, spoken_words

# A file, the names, or each name with the value that a slot gets for it.
ListSource = StrPath | Iterable[str] | Mapping[str, str | int | float]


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
        for name, source in given.items():
            if isinstance(source, str | os.PathLike):
                entries = _from_file(source, limit)
            else:
                entries = _from_values(name, source, limit)
            self._entries[name] = list(filter(self._is_sayable, entries))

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
        words = [word for _, word in spoken_words(entry.spoken)]
        needed = [word for word in words if any(map(str.isalnum, word))]
        if all(map(self._can_say, needed)) and any(map(self._can_say, needed or words)):
            return True
        warn(f"{entry.place}: {entry.spoken[:40]!r} cannot be pronounced, and is left out")
        return False


def _expression(entry: Entry) -> Expression:
    words = [word for _, word in spoken_words(entry.spoken)]
    said = Series([Word(word, entry.place) for word in words])
    is_plain = " ".join(words) == entry.value and all(any(map(str.isalnum, w)) for w in words)
    return said if is_plain else Substitution(said, entry.value)


def _from_file(path: StrPath, limit: SizeLimit) -> Iterator[Entry]:
    file, text = os.fspath(path), read_source(path)
    limit.count(text, file)
    for number, line in content_lines(text):
        place = f"{file}:{number}:{len(line) - len(line.lstrip()) + 1}"
        spoken, equals, value = (" ".join(part.split()) for part in line.partition("="))
        if equals and not (spoken and value):
            raise GrammarError(f"{file}:{number}:{line.index('=') + 1}: expected NAME = VALUE")
        yield Entry(spoken, fixed_value(value) if equals else spoken, place)


def _from_values(name: str, source: Iterable[str], limit: SizeLimit) -> Iterator[Entry]:
    for number, spoken in enumerate(source, 1):
        place = f"the list {name}, entry {number}"
        value = source[spoken] if isinstance(source, Mapping) else spoken
        if not isinstance(spoken, str) or not isinstance(value, str | int | float):
            raise GrammarError(f"{place}: a name is text, and a value is text or a number")
        limit.count(spoken, f"the list {name}")
        yield Entry(spoken, Decimal(str(value)) if isinstance(value, float) else value, place)
