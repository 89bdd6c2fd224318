"""Demisyllables as units: "S T AA|" runs to the middle of its vowel, and "|AA P" on from there."""

from collections.abc import Container, Iterator, Sequence

from edge_asr._language.lexicon.phones import VOWELS
from edge_asr._language.lexicon.syllables import demisyllables


def _names(phones: Sequence[str]) -> Iterator[str]:
    if not any(phone in VOWELS for phone in phones):
        yield from phones
        return
    for index, half in enumerate(demisyllables(tuple(phones))):
        yield "|" + " ".join(half) if index % 2 else " ".join(half) + "|"


def demisyllable_units(phones: Sequence[str], known: Container[str] | None) -> tuple[str, ...]:
    """One that is not `known` falls back on its parts: consonants, and half a vowel."""
    return tuple(
        unit
        for name in _names(phones)
        for unit in ([name] if known is None or name in known else name.split())
    )
