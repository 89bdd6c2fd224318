"""Text normalisation: the digits, signs and punctuation in a written word as spoken words."""

import re
import unicodedata
from collections.abc import Callable

from edge_asr._base.text import fold
from edge_asr._language.lexicon import abbreviations, numbers
from edge_asr._language.lexicon.numbers import Words

_LETTER = r"(?:[^\W\d_]|[\u0300-\u036f])"
_NUMERAL = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+|(?<![\w.])(?=\.[0-9]))(?:\.[0-9]+)*"
_WORD_END = rf"(?!{_LETTER})"

# In these tables "|" parts the spoken forms, and an empty one lets the sign go unsaid.
_SIGNS = {
    "&": "and",
    "%": "percent",
    "+": "plus",
    "=": "equals",
    "@": "at",
    "*": "star",
    "#": "hash|pound|sharp",
    "/": "|slash",
    "\\": "backslash",
    "°": "degrees|degree",
    "\u00d7": "times|by",
    "$": "dollars|dollar",
    "€": "euros|euro",
    "£": "pounds|pound",
}
_PLAIN_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "th", "þ": "th", "\u0131": "i"}
)


def _spoken_forms(choices: str) -> list[Words]:
    return [tuple(choice.split()) for choice in choices.split("|")]


def _money(sign: str, amount: str) -> list[Words]:
    whole, _, cents = amount.partition(".")
    units = _spoken_forms(_SIGNS[sign])[:: -1 if whole == "1" else 1]
    if len(cents) != 2 or not whole:
        return [form + unit for unit in units for form in numbers.numeral(amount)]
    small = numbers.cardinal(int(cents))
    coin = "pence" if sign == "£" else "cents"
    named = units[0]
    tails = [(*named, *small), small, (*named, "and", *small, coin)] if int(cents) else [named]
    return [form + tail for form in numbers.numeral(whole) for tail in tails]


def _plural_numeral(digits: str) -> list[Words]:
    return [(*form[:-1], form[-1] + "'s") for form in numbers.numeral(digits)]


def _slashed(left: str, right: str) -> list[Words]:
    top, bottom = int(left), int(right)
    fractions = numbers.fraction(top, bottom) if top < bottom else []
    return [*fractions, numbers.cardinal(top) + numbers.cardinal(bottom)]


def _after_number(letters: str) -> list[Words]:
    """Here even a single letter or "in" may be a unit."""
    as_written = [(f"{letters}.",)] if len(letters) == 1 else []
    return as_written + abbreviations.unit_names(letters)


# The first pattern that matches at a place reads it; its groups are the reader's arguments.
_RULES: dict[str, Callable[..., list[Words]]] = {
    r"([012]?[0-9]):([0-5][0-9])(?![0-9])": lambda h, m: numbers.clock_time(int(h), int(m)),
    r"(?<!/)([1-9])/([2-9]|10)(?![0-9/])": _slashed,
    r"([0-9]{1,3}(?:,[0-9]{3}){1,3}|[0-9]{1,12})(?:st|nd|rd|th)" + _WORD_END: lambda digits: (
        numbers.ordinals(int(digits.replace(",", "")))
    ),
    r"([0-9]+)(?:'s|(?<=0)s)" + _WORD_END: _plural_numeral,
    rf"([$€£])({_NUMERAL})": _money,
    r"(?<![0-9],)([0-9]+),([0-9]{1,2})(?![0-9,])": lambda whole, part: numbers.numeral(
        f"{whole}.{part}"
    ),
    f"({_NUMERAL})": numbers.numeral,
    r"(?<!\S)-(?=[$€£.]?[0-9])": lambda: _spoken_forms("minus|negative"),
    r"(?<=[0-9])[-\u2013](?=[0-9])": lambda: _spoken_forms("|to"),
    r"#(?=[0-9])": lambda: _spoken_forms("number"),
    r"(?<=°)c" + _WORD_END: lambda: _spoken_forms("celsius|c.|"),
    r"(?<=°)f" + _WORD_END: lambda: _spoken_forms("fahrenheit|f.|"),
    r"(?<=[0-9])am" + _WORD_END: lambda: _spoken_forms("a. m."),
    r"(?<=[0-9])(km/h|m/s|in|[a-z])(?!'?" + _LETTER + "|[0-9])": _after_number,
    # Beside a digit, a full stop or an ampersand, "a" is the letter and not the article.
    rf"(?<=[0-9&.])a(?!'?{_LETTER})|a(?=-?[0-9]|[&.])": lambda: _spoken_forms("a."),
    rf"(?<={_LETTER})\.(?={_LETTER}{{2}})": lambda: _spoken_forms("dot|"),
    rf"({_LETTER}+(?:'{_LETTER}+)*)": lambda letters: [(letters,)],
    f"([{re.escape(''.join(_SIGNS))}])": lambda sign: _spoken_forms(_SIGNS[sign]),
}
_PATTERNS = [(re.compile(pattern, re.IGNORECASE), read) for pattern, read in _RULES.items()]


def split_word(word: str) -> list[list[Words]]:
    """The word's parts in order, each with its spoken forms; none if some character has none.

    "HDMI2" gives [[("HDMI",)], [("two",)]]. A letter's name has a full stop, as in "a.".
    """
    text = _standard_characters(word)
    parts = []
    place = 0
    while place < len(text):
        for pattern, read in _PATTERNS:
            if match := pattern.match(text, place):
                parts.append(read(*match.groups()))
                place = match.end()
                break
        else:
            if unicodedata.category(text[place])[0] not in "PZ":
                return []
            place += 1
    return parts


def without_accents(letters: str) -> str:
    """Folded, and in a-z as far as the letters are Latin."""
    decomposed = unicodedata.normalize("NFD", fold(letters))
    return re.sub(r"[\u0300-\u036f]", "", decomposed).translate(_PLAIN_LETTERS)


def without_symbols(word: str) -> str:
    """With a space for each emoji or other sign that is not read."""
    return "".join(" " if _is_unread(character) else character for character in word).strip()


def _is_unread(character: str) -> bool:
    is_sign = unicodedata.category(character)[0] in "SC" and character not in _SIGNS
    # The last two choose how an emoji is drawn, and make a keycap.
    return is_sign or character in "\ufe0e\ufe0f\u20e3"


def _standard_characters(word: str) -> str:
    text = "".join("'" if fold(character) == "'" else character for character in word)
    text = re.sub(r"[®©™\u00ad\u200b-\u200f\u2060]", "", text)
    # Otherwise 1½ would become 11/2, and 10² would become 102.
    text = re.sub(r"(?<=[0-9])(?=[¼-¾⅐-⅞])", "&", text)
    text = text.replace("²", " squared ").replace("³", " cubed ").replace("º", "°")
    text = unicodedata.normalize("NFKC", text).replace("\u2044", "/")
    return re.sub(r"\u2212|^\u2013", "-", text)
