"""The words that an abbreviated unit or a Roman numeral stands for."""

import re
import tomllib
from collections.abc import Container
from functools import cache
from pathlib import Path
from typing import Any

from edge_asr._language.lexicon import numbers
from edge_asr._language.lexicon.numbers import Words

_PATH = Path(__file__).parent / "data" / "english-abbreviations.toml"
_ROMAN = re.compile("M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")
# Short runs with C, D, L or M are mostly something else: "CD", "DC", "mix", "Liv".
_LIKELY_ROMAN = re.compile("[IVXivx]+|[IVXL]{2,}|[IVXLCDM]{3,}")
_ROMAN_DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads(_PATH.read_text("utf-8"))


def unit_names(written: str) -> list[Words]:
    units = _facts()["units"]
    key = written.replace("\u00b5", "\u03bc")
    names = units.get(key) or units.get(key.lower())
    if not names and len(key) > 2 and key[-1] in "sS" and not _is_everyday(key[:-1].lower()):
        names = units.get(key[:-1].lower())
    return [tuple(name.split()) for name in names.split("|")] if names else []


def roman_value(written: str) -> int | None:
    if not (_LIKELY_ROMAN.fullmatch(written) and _ROMAN.fullmatch(written.upper())):
        return None
    digits = [_ROMAN_DIGITS[letter] for letter in written.upper()]
    return sum(-d if d < after else d for d, after in zip(digits, [*digits[1:], 0], strict=True))


def expansions(written: str) -> list[Words]:
    """Those that hold wherever the word stands."""
    return [] if len(written) == 1 or _is_everyday(written) else _all_expansions(written)


def expansions_among(written: str, vocabulary: Container[str]) -> list[Words]:
    """Those of a single letter or an everyday word, which depend on the grammar's other words."""
    if _is_everyday(written):
        companions = _facts()["companions"].get(written, ())
        is_meant = any(word in vocabulary for word in companions)
    else:
        is_meant = len(written) == 1 and not _is_in_alphabet(written, vocabulary)
    return _all_expansions(written) if is_meant else []


def _all_expansions(written: str) -> list[Words]:
    forms = unit_names(written)
    if value := roman_value(written):
        ordinal = numbers.ordinals(value)[0]
        named = [(article, *ordinal) for article in _facts()["roman"]["articles"]]
        forms += [*numbers.numeral(str(value))[:2], *named, ordinal]
    return forms


def _is_everyday(written: str) -> bool:
    return written.lower() in map(str.lower, _facts()["companions"])


def _is_in_alphabet(letter: str, vocabulary: Container[str]) -> bool:
    """Whether it is one of three letters in a row, as in a grammar of seats or for spelling."""
    near = [chr(max(ord(letter) + step, 0)) in vocabulary or not step for step in range(-2, 3)]
    return any(all(near[start : start + 3]) for start in range(3))
