# ruff: noqa: RUF001, SIM905
"""The phones that all languages share, and the way to them from any IPA.

Length, stress and tone are dropped, and a rare sound is merged with a near one.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from edge_asr._language.lexicon.phones import Pronunciation

# Each phone: the other spellings that it stands for, and what a model that lacks it says instead.
# Capitals are those that eSpeak NG leaves in ASCII where a language gives no IPA.
_VOWELS = {
    "i": ("", "ɪ"),
    "ɪ": ("I ɩ ᵻ", "i"),
    "e": ("", "eɪ|ɛ"),
    "ɛ": ("E ε", "e"),
    "æ": ("&", "ɛ"),
    "a": ("", "ɑ"),
    "ɑ": ("A α", "a"),
    "ɔ": ("O ɒ", "o"),
    "o": ("", "oʊ|ɔ"),
    "ʊ": ("U ɷ ᵿ", "u"),
    "u": ("", "ʊ"),
    "ə": ("@ ɘ ɤ ǝ", "ɐ|e"),
    "ɐ": ("V ʌ ɜ ɞ", "ə|a"),
    "ɚ": ("ɝ", "ə ɹ"),
    "ɨ": ("ɯ ɿ ʅ", "ɪ"),
    "y": ("Y ʏ ʉ", "u"),
    "ø": ("W œ ɶ ɵ", "ʊ|ɛ"),
    "ɑ̃": ("ã ɐ̃ ʌ̃ ə̃", "ɑ n"),
    "ɛ̃": ("ẽ œ̃ æ̃", "ɛ n"),
    "ɔ̃": ("õ", "ɔ n"),
    "aɪ": ("ai ɑi ɑɪ aɨ ɑɨ æi", "a i"),
    "aʊ": ("au ɑu ɑʊ ʌʊ", "a u"),
    "eɪ": ("ei ɛɪ ɛi əɪ əɨ", "e i"),
    "oʊ": ("ou əʊ", "o u"),
    "ɔɪ": ("oi oɪ ɔi ɔø ɔʏ ɔɨ", "o i"),
}
_CONSONANTS = {
    "p": ("ʘ", "pʰ|b"),
    "t": ("ʈ ǀ ǃ ǁ ǂ", "tʰ|d"),
    "k": ("q c", "kʰ|ɡ"),
    "pʰ": ("", "p"),
    "tʰ": ("ʈʰ", "t"),
    "kʰ": ("qʰ", "k"),
    "b": ("ɓ ʙ", "p"),
    "d": ("ɖ ɗ ᶑ", "t"),
    "ɡ": ("g ɢ ɠ ʛ", "k"),
    "ts": ("ʦ", "t s"),
    "tʃ": ("tS tɕ ʈʂ tʂ ʧ ʨ cʰ cç", "t ʃ"),
    "dʒ": ("dZ dʑ ɖʐ dʐ ʤ ʥ ɟ ʄ", "d ʒ"),
    "f": ("ɸ Φ", "v"),
    "v": ("ʋ ⱱ", "β|f"),
    "β": ("B", "b"),
    "θ": ("T", "s"),
    "ð": ("D", "d"),
    "s": ("", "z|ʃ"),
    "z": ("", "s"),
    "ʃ": ("S ʂ ɕ ɬ ʆ", "s"),
    "ʒ": ("Z ʐ ʑ ɮ ʓ", "ʃ"),
    "ç": ("C", "ʃ"),
    "x": ("X χ ɧ", "h|k"),
    "ɣ": ("Q ɰ", "ɡ"),
    "h": ("H ɦ ħ ʜ", "x|"),
    "m": ("M ɱ", "n"),
    "n": ("ɳ", "m"),
    "ɲ": ("n^ nʲ ȵ", "n j"),
    "ŋ": ("N ɴ", "n"),
    "l": ("L ɫ ɭ ʟ ɺ", "ɾ"),
    "r": ("R", "ɾ|ɹ"),
    "ɾ": ("* ɽ", "r|ɹ"),
    "ɹ": ("ɻ", "ɾ|ʁ|l"),
    "ʁ": ("ʀ", "ɹ"),
    "j": ("J ʝ ʎ ɥ", "i"),
    "w": ("ʍ", "u"),
}
_SEQUENCES = {"ʣ": ("d", "z"), "r̝": ("ɾ", "ʒ"), "r̝̊": ("ɾ", "ʃ"), "ĩ": ("i", "ŋ"), "ũ": ("u", "ŋ")}
_UNHEARD = "ʔʕʡʢ"  # Their effect is on the vowels beside them.
_PALATAL = "ʲ"

VOWELS = frozenset(_VOWELS)
PHONES = (*_VOWELS, *_CONSONANTS)

_ARPABET = dict(
    pair.split(":")
    for pair in (
        "AA:ɑ AE:æ AH:ə AO:ɔ AW:aʊ AY:aɪ EH:ɛ ER:ɚ EY:eɪ IH:ɪ IY:i OW:oʊ OY:ɔɪ UH:ʊ UW:u B:b CH:tʃ "
        "D:d DH:ð F:f G:ɡ HH:h JH:dʒ K:k L:l M:m N:n NG:ŋ P:p R:ɹ S:s SH:ʃ T:t TH:θ V:v W:w Y:j "
        "Z:z ZH:ʒ"
    ).split()
)
_AS_ARPABET = {phone: name for name, phone in _ARPABET.items()}
_ARPABET |= {"AX": "ə", "AXR": "ɚ", "IX": "ɪ", "UX": "u"}

_SPELLINGS: dict[str, Pronunciation] = {
    unicodedata.normalize("NFD", spelling): phones
    for spelling, phones in [
        *(
            (spelling, (phone,))
            for phone, (others, _) in (_VOWELS | _CONSONANTS).items()
            for spelling in (phone, *others.split())
        ),
        *_SEQUENCES.items(),
        *((symbol, ()) for symbol in _UNHEARD),
        (_PALATAL, (_PALATAL,)),
    ]
}
_SYMBOL = re.compile("|".join([*map(re.escape, sorted(_SPELLINGS, key=len, reverse=True)), "."]))
_IGNORED = re.compile("[\u035c\u0361\u200dːˑ:ˈˌ]")  # ties, length and stress


def shared_phones(symbols: Iterable[str]) -> Pronunciation:
    """Each of `symbols` is the IPA of one sound, or of several that are written together."""
    phones = [phone for symbol in symbols for phone in _read(symbol)]
    glided = (
        "j" if phone == _PALATAL else phone
        for phone, after in zip(phones, [*phones[1:], ""], strict=False)
        if phone != _PALATAL or after in VOWELS - {"i", "ɪ"}
    )
    return _without_repeats(glided)


def _read(symbol: str) -> Iterator[str]:
    plain = _IGNORED.sub("", unicodedata.normalize("NFD", symbol))
    for part in _SYMBOL.findall(re.sub(r"([aeiouy])\1", r"\1", plain)):
        if part in _SPELLINGS:
            yield from _SPELLINGS[part]
        elif unicodedata.category(part) in ("Ll", "Lu", "Lo"):
            # Unicode names a letter after the plain one that it is like: "LETTER D WITH CURL".
            like = re.search(r"\b[A-Z]\b", unicodedata.name(part, ""))
            yield from _SPELLINGS[like[0].lower() if like else "ə"]


def _without_repeats(phones: Iterable[str]) -> Pronunciation:
    kept: list[str] = []
    for phone in phones:
        if kept[-1:] != [phone]:
            kept.append(phone)
    return tuple(kept)


def with_shared_phones(
    entries: Mapping[str, Sequence[Pronunciation]],
) -> dict[str, list[Pronunciation]]:
    """A dictionary's IPA is converted. Capitals and digits show another alphabet, which stays."""
    return {
        word: [p if re.search("[A-Z0-9]", "".join(p)) else shared_phones(p) or p for p in variants]
        for word, variants in entries.items()
    }


def is_arpabet(phones: Iterable[str]) -> bool:
    return all(phone in _ARPABET for phone in phones)


def from_arpabet(phones: Sequence[str]) -> Pronunciation:
    """Without stress marks, only a stop that begins the word is known to be aspirated."""
    first, *rest = (_ARPABET.get(phone, phone) for phone in phones)
    return (first + "ʰ" * (phones[0] in ("P", "T", "K")), *rest)


def to_arpabet(phones: Sequence[str]) -> Pronunciation:
    """As a speaker of English would say them."""
    return tuple(_AS_ARPABET.get(phone, phone) for phone in nearest(phones, _AS_ARPABET))


def nearest(phones: Sequence[str], known: Collection[str]) -> Pronunciation:
    """With a stand-in for each phone that is not `known`, where there is one."""
    found = ((phone, _stand_in(phone, known, frozenset())) for phone in phones)
    return tuple(each for phone, own in found for each in ((phone,) if own is None else own))


def _stand_in(phone: str, known: Collection[str], tried: frozenset[str]) -> Pronunciation | None:
    if phone in known:
        return (phone,)
    if phone in tried or phone not in PHONES:
        return None
    options = [option.split() for option in (_VOWELS | _CONSONANTS)[phone][1].split("|")]
    for option in sorted(options, key=lambda option: not all(each in known for each in option)):
        parts = [_stand_in(each, known, tried | {phone}) for each in option]
        if None not in parts:
            return tuple(each for part in parts for each in part or ())
    return None
