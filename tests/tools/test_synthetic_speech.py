import re
from collections import Counter
from itertools import islice

import pytest

from tests.support.require import missing, require_module

require_module("torch")

import edge_asr  # noqa: E402
from edge_asr._base.executor import open_executor  # noqa: E402
from edge_asr._corpus import read_corpus  # noqa: E402
from edge_asr._language.lexicon import Lexicon  # noqa: E402
from tools.recipes.english import synthetic  # noqa: E402
from tools.recipes.english.synthetic import is_said_as, phrases  # noqa: E402
from tools.recipes.piper_voices import piper_voice  # noqa: E402


@pytest.mark.parametrize(
    ("ipa", "phones", "agrees"),
    [
        ("tʃˈɔɪs", "CH OY S", True),  # noqa: RUF001
        ("wˈɔːɾɚ", "W AO T ER", True),  # noqa: RUF001
        ("hˈɜːɹi", "HH ER IY", True),  # noqa: RUF001
        ("lˈiːd", "L EH D", False),  # noqa: RUF001
        ("ˈɔfən", "AO F T AH N", False),  # noqa: RUF001
    ],
)
def test_only_words_that_are_said_as_the_dictionary_has_them_are_used(ipa, phones, agrees):
    assert is_said_as(ipa, tuple(phones.split())) == agrees


def test_phrases_favour_the_sounds_that_were_not_heard():
    words = ["garden", "voyage", "thimble"]
    texts = list(islice(phrases(words, ["garden"] * 500, Lexicon()), 200))
    said = [text.replace(",", "").split() for text in texts]
    counts = Counter(word for own in said for word in own)
    assert 5 * counts["garden"] < min(counts["voyage"], counts["thimble"])
    assert all(sum(word in words for word in own) >= 2 for own in said)


def test_teens_and_tens_are_said_before_nasals_but_never_before_the_timers_unit():
    text = " ".join(islice(phrases(["garden", "voyage"], [], Lexicon()), 300))
    assert min(len(re.findall(f"{ending} [mn]", text)) for ending in ("teen", "ty")) > 10
    assert "minutes" not in text


def test_each_voice_says_its_phrase_and_a_second_run_speaks_nothing_again(tmp_path, monkeypatch):
    require_module("piper")
    require_module("huggingface_hub")
    try:
        for name in synthetic._VOICES:
            piper_voice(name)
    except OSError:
        missing("Piper's voices, from Hugging Face")
    texts = ["garden voyage, thimble", "thimble with seven garden"]
    with open_executor(1) as executor:
        synthetic.synthesize(texts, tmp_path, executor)
        monkeypatch.setattr(synthetic, "piper_voice", None)
        synthetic.synthesize(texts, tmp_path, executor)
    grammar = "public <a> = (garden | voyage | thimble | with | seven)+;"
    recognizer = edge_asr.Recognizer(grammar, model="english-large", threshold=0)
    heard = [
        recognizer.recognize(said.load()).text for said in read_corpus(tmp_path / "phrases.tsv")
    ]
    assert heard == [text.replace(",", "") for text in texts]
