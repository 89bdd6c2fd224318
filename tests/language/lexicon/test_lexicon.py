import random
import warnings

import pytest

from edge_asr._base.errors import EdgeAsrWarning, GrammarError
from edge_asr._language.lexicon import Lexicon
from edge_asr._language.lexicon.lexicon import MAX_VARIANTS
from edge_asr._language.lexicon.phones import PHONES

ENGLISH = Lexicon()


def phones(text):
    return tuple(text.split())


def said(words):
    return tuple(phone for word in words.split() for phone in ENGLISH.lookup(word)[0])


def test_dictionary_words_keep_their_variants_and_lose_stress():
    assert ENGLISH.lookup("zero") == [phones("Z IH R OW"), phones("Z IY R OW")]
    assert ENGLISH.lookup("the") == [phones("DH AH"), phones("DH IY")]


def test_the_first_and_last_dictionary_words_are_found():
    assert ENGLISH.lookup("'bout") == [phones("B AW T")]
    assert ENGLISH.lookup("zywicki") == [phones("Z IH W IH K IY")]


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("Stop", "stop"),
        ("LIGHTS", "lights"),
        ("stop!", "stop"),
        ("Café", "cafe"),
        ("nai\u0308ve", "naive"),
        ("don\u2019t", "don't"),
        ("\uff12\uff11", "21"),
        ("kitchen™", "kitchen"),
    ],
)
def test_another_way_to_write_a_word_changes_nothing(written, plain):
    assert ENGLISH.lookup(written) == ENGLISH.lookup(plain) != []


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("TV", "t. v."),
        ("HDMI2", "h. d. m. i. two"),
        ("mqtt", "m. q. t. t."),
        ("LED", "l. e. d."),
        ("USB-C", "u. s. b. c."),
        ("F.A.Q.", "f. a. q."),
        ("A1", "a. one"),
        ("Q&A", "q. and a."),
        ("4K", "four k."),
        ("0", "oh"),
        ("42", "forty two"),
        ("101", "a hundred and one"),
        ("101", "one oh one"),
        ("007", "zero zero seven"),
        ("1990", "nineteen ninety"),
        ("1,200", "one thousand two hundred"),
        ("5551234", "five five five one two three four"),
        ("22nd", "twenty second"),
        ("20TH", "twentieth"),
        ("98.6", "ninety eight point six"),
        ("0.25", "point two five"),
        ("3,5", "three point five"),
        ("1,2,3", "one two three"),
        ("-5", "minus five"),
        ("\u22125", "minus five"),
        ("5-10", "five to ten"),
        ("80s", "eighties"),
        ("7:05am", "seven oh five a. m."),
        ("7:00", "seven o'clock"),
        ("3/4", "three quarters"),
        ("1½", "one and a half"),
        ("10²", "ten squared"),
        ("50%", "fifty percent"),
        ("&", "and"),
        ("/", "slash"),
        ("\\", "backslash"),
        ("#1", "number one"),
        ("$1", "one dollar"),
        ("$2.50", "two dollars and fifty cents"),
        ("20°C", "twenty degrees celsius"),
        ("5kg", "five kilograms"),
        ("ceiling-fan", "ceiling fan"),
        ("ceiling_fan", "ceiling fan"),
        ("myTVRoom", "my tv room"),
        ("new york", "new york"),
        ("example.com", "example dot com"),
    ],
)
def test_written_forms_are_read_without_a_warning(written, words):
    with warnings.catch_warnings(action="error"):
        assert said(words) in ENGLISH.pronunciations(written)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("thermostat's", "TH ER M AH S T AE T S"),
        ("humidifier\u2019s", "HH Y UW M IH D AH F AY ER Z"),
        ("couch's", "K AW CH IH Z"),
        ("SSDs", "EH S EH S D IY Z"),
        ("rosé", "R OW Z EY"),
    ],
)
def test_endings_are_sounded(written, expected):
    assert ENGLISH.lookup(written) == [phones(expected)]


def test_only_pronunciations_warns_of_a_guess():
    assert ENGLISH.lookup("zigbee") == ENGLISH.lookup("zigbee-2") == []
    with warnings.catch_warnings(action="error"):
        guessed = ENGLISH.guess("zigbee")
    with pytest.warns(EdgeAsrWarning, match="'zigbee'.*Z IH G B IY.*--dict"):
        assert ENGLISH.pronunciations("zigbee") == guessed
    assert ENGLISH.guess("ZIGBEE") == guessed
    assert ENGLISH.guess("zigbee-2")[0] == guessed[0] + said("two")


def test_a_short_unknown_word_may_be_read_or_spelled():
    assert {phones("R OW K UW"), said("r. o. k. u.")} <= set(ENGLISH.guess("ROKU"))
    assert said("h. d. m. i.") in ENGLISH.guess("hdmi")


@pytest.mark.parametrize(
    "word", ["свет", "灯", "lamp灯", "lamp-灯", "💡", "\u0663", "?", "", "ab" * 51]
)
def test_an_unspeakable_word_is_an_error_that_points_at_the_option(word):
    assert ENGLISH.lookup(word) == []
    with pytest.raises(GrammarError, match=r"cannot pronounce .*--dict"):
        ENGLISH.pronunciations(word)


def test_a_users_dictionary_comes_before_extra_and_both_before_english(tmp_path):
    (tmp_path / "my.dict").write_text("Stop S T OW P\n")
    lexicon = Lexicon(tmp_path / "my.dict", {"stop": [["X"]], "GO": [["G", "UW"]]})
    assert lexicon.lookup("STOP") == [phones("S T OW P")]
    assert lexicon.lookup("go") == [phones("G UW")]
    assert lexicon.lookup("left") == ENGLISH.lookup("left")


def test_a_users_entries_serve_as_parts_of_words():
    lexicon = Lexicon(extra={"свет": [["s", "v", "e", "t"]], "two": [["d", "v", "a"]]})
    assert lexicon.lookup("Свет-2") == [phones("s v e t d v a")]


def test_any_text_is_spoken_in_known_phones_or_refused():
    generator = random.Random(0)
    pieces = [*"aAsSxXeé'.,-:/&%$#°½ 0019\u0301\u0131ßя\ud800", "st", "m\u0131n", "'s", "000"]
    spoken = 0
    for _ in range(1500):
        word = "".join(generator.choices(pieces, k=generator.randint(1, 7)))
        try:
            variants = ENGLISH.guess(word)
        except GrammarError:
            assert not (word.isascii() and any(map(str.isalnum, word))), word
            continue
        spoken += 1
        assert 0 < len(set(variants)) == len(variants) <= MAX_VARIANTS, word
        assert all(variant and set(variant) <= set(PHONES) for variant in variants), word
    assert spoken > 1000


@pytest.mark.parametrize("word", ["9" * 100, "0." * 50, "0-" * 50, "a'" * 50, "e" * 100])
def test_the_longest_words_have_few_variants(word):
    assert 0 < len(ENGLISH.guess(word)) <= MAX_VARIANTS
