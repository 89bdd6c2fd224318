import string
import subprocess

import pytest

import edge_asr
from edge_asr._language.lexicon import Lexicon, abbreviations
from tests.support.require import require_tool

ENGLISH = Lexicon()


def said(words):
    return tuple(phone for word in words.split() for phone in ENGLISH.lookup(word)[0])


@pytest.mark.parametrize(
    ("written", "forms"),
    [
        ("UPS", "ups|u. p. s."),
        ("CO", "co|c. o."),
        ("CO2", "c. o. two"),
        ("IDs", "i. dees"),
        ("STOP", "stop"),
        ("oz", "ounce|ounces"),
        ("oz.", "ounces"),
        ("lb", "pound|pounds"),
        ("lbs", "pounds"),
        ("Tbsp", "tablespoon|tablespoons"),
        ("hrs", "hours"),
        ("mL", "milliliters|m. l."),
        ("kWh", "kilowatt hours"),
        ("km/h", "kilometers an hour"),
        ("\u00b5g", "micrograms"),
        ("MW", "megawatts"),
        ("1kg", "one kilogram"),
        ("12V", "twelve volts|twelve v."),
        ("5in", "five inches"),
        ("2A", "two a.|two amps"),
        ("50km/h", "fifty kilometers per hour"),
        ("IV", "four|the fourth|i. v."),
        ("VI", "six|sixth"),
        ("xiv", "fourteen"),
        ("XLIX", "forty nine"),
        ("MCMXC", "nineteen ninety"),
        ("\u2168", "nine"),
    ],
)
def test_short_forms_are_read_without_a_guess(written, forms):
    for form in forms.split("|"):
        assert said(form) in ENGLISH.lookup(written), form


@pytest.mark.parametrize("word", ["ups", "mix", "in", "ins", "I", "a", "g", "ma", "ah", "Liv"])
def test_an_everyday_word_is_only_itself(word):
    assert ENGLISH.lookup(word) == ENGLISH._listed(word)


def test_every_unit_is_named_in_words_that_need_no_guess():
    for unit in abbreviations._facts()["units"]:
        for name in abbreviations.unit_names(unit):
            assert all(map(ENGLISH.lookup, name)), name


@pytest.mark.parametrize(
    ("word", "meaning", "likely", "unlikely"),
    [
        ("g", "grams", ["add"], string.ascii_lowercase),
        ("V", "five", ["chapter"], "UVW"),
        ("in", "inches", ["cm"], ["kitchen"]),
        ("I", "one", ["II"], ["want"]),
    ],
)
def test_the_other_words_decide_for_a_letter(word, meaning, likely, unlikely):
    assert said(meaning) in ENGLISH.among(word, set(likely))
    assert ENGLISH.among(word, set(unlikely)) == []


def test_a_users_entry_stands_alone():
    lexicon = Lexicon(extra={"iv": [["AY", "V", "IY"]], "g": [["JH", "IY"]]})
    assert lexicon.lookup("IV") == [("AY", "V", "IY")]
    assert lexicon.among("g", set()) == []


@pytest.mark.parametrize(
    ("rule", "spoken", "text"),
    [
        ("add (1..500) (g | oz | lb)", "add forty grams", "add forty g"),
        ("open chapter (IV | VI | IX)", "open chapter six", "open chapter VI"),
        ("turn on the (UPS | fan)", "turn on the you pee ess", "turn on the UPS"),
    ],
)
def test_they_are_heard_in_synthetic_speech(tmp_path, rule, spoken, text):
    require_tool("flite")
    subprocess.run(["flite", "-voice", "rms", "-t", spoken, "-o", tmp_path / "a.wav"], check=True)
    result = edge_asr.Recognizer(f"public <a> = {rule};").recognize(tmp_path / "a.wav")
    assert result.text == text
