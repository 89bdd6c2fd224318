"""What the look of an unlisted word says about how it is spoken."""

import re

from edge_asr._language.lexicon.phones import Pronunciation

_LONGEST_INITIALISM = 5
_SPEAKABLE = re.compile(
    r"(s?[bcfgkpt]?h?[lrw]?|s?[mnq]|[dvw][hrw]?|kn|[jxz]h?)"  # an onset
    r"[aeiouy](.*[aeiouy])?"
    r"[lmnrw]?([bdfgkmnpvxz]|[cgpst]h?|ck|ff|ll|zz|h|q)?[st]?s?"  # a coda
)


def is_initialism(word: str) -> bool:
    """Whether it can only be spelled out: "HDMI", "mqtt"."""
    letters = word.lower()
    if len(letters) == 1 or not re.search("[aeiouy]", letters):
        return True
    return word.isupper() and _is_short(word) and not _SPEAKABLE.fullmatch(letters)


def may_be_initialism(word: str) -> bool:
    """Whether it might be spelled out as well as read: "ROKU", "dac", "hdmi"."""
    return _is_short(word) and (
        word.isupper() or len(word) <= 3 or not _SPEAKABLE.fullmatch(word.lower())
    )


def is_in_capitals(word: str) -> bool:
    """Whether even a listed word might be spelled out: "UPS", "CO"."""
    return _is_short(word) and re.fullmatch("[A-Z]{2,}", word) is not None


def split_at_capitals(word: str) -> list[str]:
    """The words of a name such as "myTVRoom"."""
    return re.split(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", word)


def with_s(phones: Pronunciation) -> Pronunciation:
    """The plural or possessive."""
    if phones[-1] in ("S", "Z", "SH", "ZH", "CH", "JH"):
        return (*phones, "IH", "Z")
    return (*phones, "S" if phones[-1] in ("P", "T", "K", "F", "TH") else "Z")


def _is_short(word: str) -> bool:
    return len(word) <= _LONGEST_INITIALISM
