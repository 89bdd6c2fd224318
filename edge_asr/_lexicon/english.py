"""The bundled CMU dictionary, searched in place so that opening it is one decompression.

The file is gzipped lines in byte order: a word, a space, and one character for each phone.
"""

import gzip
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from edge_asr._lexicon.phones import PHONES, Pronunciation

DICTIONARY_PATH = Path(__file__).parent / "data" / "dictionary.gz"
_FIRST_PHONE = ord("A")


def pack_dictionary(entries: Mapping[str, Sequence[Pronunciation]]) -> bytes:
    lines = (
        b" ".join([word.encode(), *map(_pack_phones, variants)])
        for word, variants in entries.items()
    )
    return gzip.compress(b"\n".join(sorted(lines)), mtime=0)


def look_up(folded_word: str) -> list[Pronunciation]:
    if " " in folded_word:
        return []
    lines = _lines()
    prefix = folded_word.encode(errors="backslashreplace") + b" "
    index = bisect_left(lines, prefix)
    if index == len(lines) or not lines[index].startswith(prefix):
        return []
    return [_unpack_phones(variant) for variant in lines[index].split(b" ")[1:]]


@cache
def _lines() -> list[bytes]:
    return gzip.decompress(DICTIONARY_PATH.read_bytes()).split(b"\n")


def _pack_phones(phones: Pronunciation) -> bytes:
    return bytes(_FIRST_PHONE + PHONES.index(phone) for phone in phones)


def _unpack_phones(packed: bytes) -> Pronunciation:
    return tuple(PHONES[code - _FIRST_PHONE] for code in packed)
