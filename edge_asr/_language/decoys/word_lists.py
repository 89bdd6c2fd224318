"""The language data from which decoys are made. The English decoys.toml explains each list."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

from edge_asr._base.text import fold
from edge_asr._language.languages.language import SHARED_SOUNDS, Language

FILE = "decoys.toml"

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
    inner_negations: list[Phrase]
    openers: frozenset[str]
    courtesies: list[Phrase]
    minor_words: frozenset[str]
    function_words: frozenset[str]
    inflections: list[str]
    reversing_prefixes: list[str]
    opposites: list[list[list[Phrase]]]  # each has two sides
    units: list[list[Member]]
    classes: list[list[Member]]
    common_words: list[str]
    names: list[str]
    numbers: dict[str, NumberGroup]
    vowels: list[str]
    variants: list[list[str]]
    families: list[list[str]]
    spellings: dict[str, str]  # of the words above, which are folded


@cache
def word_lists(language: Language) -> WordLists | None:
    """None for a language that has no file."""
    if (path := language.data_file(FILE)) is None:
        return None
    text = re.sub(
        r"(\d+)\.\.(\d+)",
        lambda span: language.numerals.counting(int(span[1]), int(span[2])),
        re.sub(r"(?m)^#.*", "", path.read_text(encoding="utf-8")),
    )
    data = tomllib.loads(text)
    sounds = data.pop("sounds", None) or tomllib.loads(SHARED_SOUNDS.read_text(encoding="utf-8"))
    return WordLists(
        negations=_phrases(data.get("negations", "")),
        inner_negations=_phrases(data.get("inner_negations", "")),
        openers=frozenset(_items(data.get("openers", ""))),
        courtesies=_phrases(data.get("courtesies", "")),
        minor_words=frozenset(_items(data.get("minor_words", ""))),
        function_words=frozenset(_items(data.get("function_words", ""))),
        inflections=_items(data.get("inflections", "")),
        reversing_prefixes=_items(data.get("reversing_prefixes", "")),
        opposites=[[*map(_phrases, text.split("|"))] for text in data.get("opposites", ())],
        units=[*map(_members, data.get("units", ()))],
        classes=[*map(_members, data.get("classes", ()))],
        common_words=_items(data.get("common_words", "")),
        names=_items(data.get("names", "")),
        numbers={
            name: NumberGroup(
                _phrases(group["words"]),
                group.get("first", False),
                group.get("unfinished", False),
                _items(group.get("then", "")),
            )
            for name, group in data.get("numbers", {}).items()
        },
        vowels=sounds.get("vowels", "").split(),
        variants=[text.split() for text in sounds.get("variants", ())],
        families=[text.split() for text in sounds.get("families", ())],
        spellings={fold(word): word for word in re.findall(r"[\w'-]+", text)},
    )


def _items(text: str) -> list[str]:
    return [item.strip() for item in fold(text).split(",") if item.strip()]


def _phrases(text: str) -> list[Phrase]:
    return [tuple(item.split()) for item in _items(text)]


def _members(text: str) -> list[Member]:
    return [tuple(tuple(form.split()) for form in item.split("/")) for item in _items(text)]
