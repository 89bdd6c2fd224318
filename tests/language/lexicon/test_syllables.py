import random

import pytest

from edge_asr._language.lexicon.phones import PHONES, VOWELS
from edge_asr._language.lexicon.syllables import demisyllables


@pytest.mark.parametrize(
    ("phones", "expected"),
    [
        ("S T AA P", "S T AA|AA P"),
        ("OW", "OW|OW"),
        ("S EH V AH N", "S EH|EH|V AH|AH N"),
        ("EH K S T R AH", "EH|EH K|S T R AH|AH"),
        ("S IH NG ER", "S IH|IH NG|ER|ER"),
        ("P IY T S AH", "P IY|IY T|S AH|AH"),
        ("N AY IY V", "N AY|AY|IY|IY V"),
        ("HH M", "HH M"),
    ],
)
def test_consonants_go_to_the_longest_english_onset(phones, expected):
    assert "|".join(" ".join(half) for half in demisyllables(phones.split())) == expected


def test_the_halves_share_a_vowel_and_rebuild_the_word():
    generator = random.Random(0)
    for _ in range(500):
        phones = [*generator.choices(PHONES, k=8), "AH"]
        generator.shuffle(phones)
        halves = demisyllables(phones)
        rebuilt = []
        for initial, final in zip(halves[::2], halves[1::2], strict=True):
            assert [phone for phone in initial + final if phone in VOWELS] == [initial[-1]] * 2
            rebuilt += initial + final[1:]
        assert rebuilt == phones
