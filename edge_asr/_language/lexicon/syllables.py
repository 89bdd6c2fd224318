"""Splitting an ARPAbet pronunciation into syllables and demisyllables."""

from collections.abc import Sequence
from itertools import pairwise

from edge_asr._language.lexicon.phones import CONSONANTS, VOWELS, Pronunciation

# Clusters that begin native English words. Those of loans ("tsar", "Vlad") would split
# "pizza" and "lovely" in the wrong place.
_CLUSTERS = (
    "P R, T R, K R, B R, D R, G R, F R, TH R, SH R, P L, K L, B L, G L, F L, S L, "
    "T W, K W, D W, G W, S W, TH W, HH W, P Y, K Y, B Y, G Y, F Y, V Y, M Y, HH Y, "
    "S P, S T, S K, S F, S M, S N, S P R, S T R, S K R, S P L, S K L, S K W, S P Y, S K Y"
)
_ONSETS = {tuple(onset.split()) for onset in [*_CLUSTERS.split(","), *CONSONANTS - {"NG"}, ""]}


def demisyllables(phones: Sequence[str]) -> list[Pronunciation]:
    """Cut each syllable in the middle of its vowel: onset + vowel, then vowel + coda.

    There are always two halves a syllable, so even items are initial and odd items final. A half
    without consonants is the vowel alone, and only its index tells which kind it is: "seven" is
    (S EH) (EH) (V AH) (AH N). Consonants between vowels go to the later syllable as far as they
    form an English onset. A pronunciation without an ARPAbet vowel ("shh") is one segment.
    """
    phones = tuple(phones)
    vowels = [index for index, phone in enumerate(phones) if phone in VOWELS]
    if not vowels:
        return [phones] if phones else []
    boundaries = [
        next(start for start in range(left + 1, right + 1) if phones[start:right] in _ONSETS)
        for left, right in pairwise(vowels)
    ]
    halves = []
    for vowel, (start, end) in zip(vowels, pairwise([0, *boundaries, len(phones)]), strict=True):
        halves += [phones[start : vowel + 1], phones[vowel:end]]
    return halves
