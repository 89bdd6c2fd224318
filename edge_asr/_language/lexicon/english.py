"""The bundled CMU dictionary, searched in place so that opening it is one decompression.

The file is gzipped lines in byte order: a word, then its pronunciations with one character for
each phone, all parted by spaces.
"""

import gzip
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from edge_asr._language.lexicon.phones import PHONES, Pronunciation

DICTIONARY_PATH = Path(__file__).parent / "data" / "dictionary.gz"
_FIRST_PHONE = ord("A")

# Model-written pronunciations that commands need and the CMU dictionary lacks. Its own come first.
_ADDITIONS = {
    "amps": "AE M P S",
    "aux": "AO K S|AA K S",
    "centi": "S EH N T AH",
    "deci": "D EH S AH",
    "eta": "IY T IY EY|EY T AH",
    "gigahertz": "G IH G AH HH ER T S",
    "hecto": "HH EH K T OW",
    "hifi": "HH AY F AY",
    "kilohertz": "K IH L AH HH ER T S",
    "led": "EH L IY D IY",
    "leds": "EH L IY D IY Z",
    "lumens": "L UW M AH N Z",
    "megabits": "M EH G AH B IH T S",
    "oled": "OW L EH D|OW EH L IY D IY",
    "os": "OW EH S",
    "pascals": "P AE S K AE L Z",
    "sos": "EH S OW EH S",
    "terabyte": "T EH R AH B AY T",
    "twenty-one": "T W EH N T IY W AH N",
    "unmute": "AH N M Y UW T",
    "vs": "V ER S AH S",
    "zeroth": "Z IH R OW TH",
}


def pack_dictionary(entries: Mapping[str, Sequence[Pronunciation]]) -> bytes:
    lines = (
        b" ".join([word.encode(), *map(_pack_phones, variants)])
        for word, variants in entries.items()
    )
    return gzip.compress(b"\n".join(sorted(lines)), mtime=0)


def look_up(folded_word: str) -> list[Pronunciation]:
    added = _ADDITIONS.get(folded_word, "").split("|")
    return _search(folded_word) + [tuple(phones.split()) for phones in added if phones]


def _search(folded_word: str) -> list[Pronunciation]:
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
