from itertools import product

import pytest

from edge_asr._language.lexicon import english
from edge_asr._language.lexicon.g2p import G2pModel, bundled_model
from tools.recipes.g2p.align import align
from tools.recipes.g2p.ngrams import estimate


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("splick", "S P L IH K"),
        ("snope", "S N OW P"),
        ("phrax", "F R AE K S"),
        ("glorped", "G L AO R P T"),
        ("chindle", "CH IH N D AH L"),
        ("flemption", "F L EH M P SH AH N"),
    ],
)
def test_invented_words_follow_english_spelling(word, expected):
    assert english.look_up(word) == []
    assert tuple(expected.split()) in bundled_model().guess(word)


def invented_language():
    """An x is two phones, and a final e is silent and lengthens the vowel."""
    consonants = {"b": "B", "d": "D", "m": "M", "t": "T", "x": "K S"}
    vowels = {"a": ("AE", "EY"), "i": ("IH", "AY"), "o": ("AA", "OW")}
    return {
        first + vowel + last + ending: tuple(
            f"{consonants[first]} {vowels[vowel][len(ending)]} {consonants[last]}".split()
        )
        for first, vowel, last, ending in product(consonants, vowels, consonants, ["", "e"])
    }


def test_alignment_finds_silent_and_double_letters():
    assert ["x K S", "a EY", "t T", "e"] in align(list(invented_language().items()))


def test_an_estimated_model_reads_words_that_it_has_not_seen():
    words = invented_language()
    held_out = {word: words.pop(word) for word in ("bix", "dome", "xat", "mate")}
    model = G2pModel(estimate(align(list(words.items())), 1000))
    assert {word: model.guess(word)[0] for word in held_out} == held_out


def test_a_graphone_lost_with_its_only_word_does_not_hang_the_search():
    common = [[f"a AA {number}"] for number in range(254)] * 3
    model = G2pModel(estimate([*common, ["a EY", "a EY", "b B"]], 1000))
    assert model.guess("a")[0][0] == "AA"
