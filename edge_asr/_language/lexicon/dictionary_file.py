"""Reading pronouncing dictionaries in the CMU, Sphinx and Kaldi styles, or from a spreadsheet."""

import re

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold, read_text
from edge_asr._language.lexicon.phones import CONSONANTS, VOWELS, Pronunciation

# "#1" can start an entry, and "C#" is a word.
_COMMENT = re.compile(r"^(#(?!\d)|;;|;\s|//).*|\s(#|;\s|;;|//).*")
_WORD_THEN_PHONES = [
    re.compile(pattern)
    for pattern in (
        r'"([^"]+)"[\s,;]+"?([^"]*)"?',
        r"([^\t]+)\t(.*)",
        r'([^\s,;]+)(?:[,;](?!\d)|:\s|\s+=\s)\s*"?([^"]*)"?',
        r"([^,;]+)[,;](?!\d)([^,;]+)",
        r"(\S+)(.*)",
    )
]
_VARIANT_NUMBER = re.compile(r"(?<=\S) ?\(\d+\)$")
_PROBABILITY = re.compile(r"1|\d*[.,]\d+(e-?\d+)?|\de-\d+", re.IGNORECASE)
_STRESSED_VOWELS = VOWELS | {"AX", "AXR", "IX", "UX"}
_ARPABET = {phone: phone for phone in CONSONANTS} | {
    vowel + stress: vowel for vowel in _STRESSED_VOWELS for stress in ("", "0", "1", "2")
}


def read_dictionary(path: StrPath) -> dict[str, list[Pronunciation]]:
    """Map each folded word to its distinct pronunciations, in the file's order.

    ARPAbet is put in capitals and loses its stress digits; any other phone set stays as written.
    """
    entries = []
    for number, line in enumerate(read_text(path, GrammarError).split("\n"), 1):
        if content := _COMMENT.sub("", line.strip()).rstrip("\t ,;"):
            entries.append((number, *_split_entry(content)))

    # Kaldi's lexiconp.txt has probabilities before the phones. Elsewhere "1" can be a phone.
    weighted = all(_PROBABILITY.fullmatch(fields[0]) for _, _, fields in entries if fields)
    for number, word, fields in entries:
        while fields and _PROBABILITY.fullmatch(fields[0]) and (weighted or fields[0] != "1"):
            del fields[0]
        if not fields:
            raise GrammarError(f"{path}:{number}: {word[:40]!r} has no phones after it")

    arpabet = _is_arpabet([phone for _, _, phones in entries for phone in phones])
    variants: dict[str, dict[Pronunciation, None]] = {}
    for _, word, phones in entries:
        if arpabet:
            phones = [_ARPABET.get(phone.upper(), phone) for phone in phones]
        variants.setdefault(word, {})[tuple(phones)] = None
    return {word: list(distinct) for word, distinct in variants.items()}


def _split_entry(line: str) -> tuple[str, list[str]]:
    word, rest = next(m for form in _WORD_THEN_PHONES if (m := form.fullmatch(line))).groups()
    word = _VARIANT_NUMBER.sub("", " ".join(word.split()))
    return fold(word), [field for field in re.split(r"[\s;]+|,(?!\d)", rest) if field]


def _is_arpabet(phones: list[str]) -> bool:
    """Many phone sets share its consonants, so its vowels must outnumber the strangers."""
    known = [_ARPABET.get(phone.upper()) for phone in phones]
    vowels = sum(phone in _STRESSED_VOWELS for phone in known)
    return vowels >= known.count(None)
