"""The language data from which decoys are made. `data/en.toml` explains each list."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

Phrase = tuple[str, ...]
Member = tuple[Phrase, ...]  # the forms of one member of a class, the usual one first


@dataclass(frozen=True)
class NumberGroup:
    phrases: list[Phrase]
    first: bool
    unfinished: bool
    then: list[str]


@dataclass(frozen=True, eq=False)
class WordLists:
    negations: list[Phrase]
    openers: frozenset[str]
    courtesies: list[Phrase]
    minor_words: frozenset[str]
    inflections: list[str]
    reversing_prefixes: list[str]
    opposites: list[list[list[Phrase]]]  # each has two sides
    units: list[list[Member]]
    classes: list[list[Member]]
    common_words: list[str]
    numbers: dict[str, NumberGroup]
    variants: list[list[str]]
    families: list[list[str]]


@cache
def word_lists(language: str) -> WordLists | None:
    """None for a language that has no file."""
    files = {path.stem: path for path in (Path(__file__).parent / "data").glob("*.toml")}
    if language not in files:
        return None
    data = tomllib.loads(files[language].read_text(encoding="utf-8"))
    sounds = data.get("sounds", {})
    return WordLists(
        negations=_phrases(data.get("negations", "")),
        openers=frozenset(_items(data.get("openers", ""))),
        courtesies=_phrases(data.get("courtesies", "")),
        minor_words=frozenset(_items(data.get("minor_words", ""))),
        inflections=_items(data.get("inflections", "")),
        reversing_prefixes=_items(data.get("reversing_prefixes", "")),
        opposites=[[*map(_phrases, text.split("|"))] for text in data.get("opposites", ())],
        units=[*map(_members, data.get("units", ()))],
        classes=[*map(_members, data.get("classes", ()))],
        common_words=_items(data.get("common_words", "")),
        numbers={
            name: NumberGroup(
                _phrases(group["words"]),
                group.get("first", False),
                group.get("unfinished", False),
                _items(group.get("then", "")),
            )
            for name, group in data.get("numbers", {}).items()
        },
        variants=[text.split() for text in sounds.get("variants", ())],
        families=[text.split() for text in sounds.get("families", ())],
    )


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _phrases(text: str) -> list[Phrase]:
    return [tuple(item.split()) for item in _items(text)]


def _members(text: str) -> list[Member]:
    return [tuple(tuple(form.split()) for form in item.split("/")) for item in _items(text)]
