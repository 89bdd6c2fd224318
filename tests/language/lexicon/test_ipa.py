# ruff: noqa: RUF001
"""From any IPA to the shared phones, and from those to a model's."""

import unicodedata

import pytest

from edge_asr._acoustics import load_model
from edge_asr._language.lexicon import ipa
from edge_asr._language.lexicon.phones import PHONES as ARPABET


@pytest.mark.parametrize(
    ("written", "phones"),
    [
        ("/ˈbjœʁn/", "b j ø ʁ n"),
        ("ˈhaʊ̯s.ˌtyːɐ̯", "h aʊ s t y ɐ"),
        ("t͡ʃ ˈaː o", "tʃ a o"),
        ("pʲ a tʲ", "p j a t"),
        ("mʲ i r", "m i r"),
        ("b ɔ̃ ʒ u ʁ", "b ɔ̃ ʒ u ʁ"),
        ("ʔ a x t", "a x t"),
        ("s ɛ t t e", "s ɛ t e"),
        ("ȡ a˥˩", "d a"),
    ],
)
def test_ipa_becomes_shared_phones(written, phones):
    assert ipa.shared_phones(written.split()) == tuple(phones.split())


def test_every_letter_is_a_phone_and_every_mark_is_none():
    blocks = [(0x21, 0x24F), (0x250, 0x36F), (0x391, 0x3C9), (0x1D00, 0x1DBF), (0x2C60, 0x2C7F)]
    for symbol in (chr(code) for first, last in blocks for code in range(first, last + 1)):
        phones, kind = ipa.shared_phones([symbol]), unicodedata.category(symbol)
        assert set(phones) <= set(ipa.PHONES)
        if kind in ("Ll", "Lu", "Lo") and symbol not in "ʔʕʡʢ":
            assert phones, symbol
        elif kind in ("Mn", "Lm", "Sk", "Nd"):
            assert not phones, symbol


@pytest.mark.parametrize("name", ["multilingual", "multilingual-large"])
def test_the_bundled_models_have_every_phone(name):
    assert set(load_model(name).tying.trees) == set(ipa.PHONES)


def test_every_phone_has_an_english_stand_in_and_english_survives_the_round_trip():
    assert set(ipa.to_arpabet(ipa.PHONES)) == set(ARPABET)
    assert all(ipa.to_arpabet(ipa.from_arpabet([phone])) == (phone,) for phone in ARPABET)


def test_a_model_of_one_language_says_what_is_nearest():
    spanish = set("a e i o u p t k b d s x m n l r ɾ j w")
    assert ipa.nearest(["tʰ", "aɪ", "m", "ɚ", "z"], spanish) == tuple("taimeɾs")
    assert ipa.nearest(["θ"], {"a"}) == ("θ",)
