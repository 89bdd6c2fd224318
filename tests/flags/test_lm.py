"""The flags of lm."""

import pytest

from tests.flags.chords import CHORDS, MODEL
from tests.support.in_process import covers, succeed

SENTENCES = ["set one", "set two", "hey set one", "hey off"]


def ngrams(path):
    """Each listed n-gram's probability."""
    rows = (line.split("\t") for line in path.read_text(encoding="utf-8").splitlines())
    return {row[1]: 10 ** float(row[0]) for row in rows if len(row) > 1}


@pytest.fixture
def estimate(write, tmp_path):
    def estimate(*flags, sentences=SENTENCES):
        succeed("lm", write("text.txt", *sentences), "-o", tmp_path / "lm.arpa", *flags)
        return ngrams(tmp_path / "lm.arpa")

    return estimate


@covers("--output", "lm")
@covers("--clusters", "lm")
def test_output_and_clusters(write, tmp_path):
    done = succeed(
        "lm", write("t.txt", *SENTENCES), "--output", tmp_path / "m.arpa", "--clusters", 2
    )
    paths = [tmp_path / "m-1.arpa", tmp_path / "m-2.arpa"]
    assert done.stdout.splitlines() == list(map(str, paths))
    assert ngrams(paths[0]) != ngrams(paths[1])


@covers("--order", "lm")
def test_order(estimate):
    assert max(len(ngram.split()) for ngram in estimate()) == 3
    assert max(len(ngram.split()) for ngram in estimate("--order", 2)) == 2


@covers("--word-pair", "lm")
def test_word_pair(estimate):
    assert estimate()["set one"] > estimate()["set two"]
    pairs = estimate("--word-pair")
    assert pairs["set one"] == pairs["set two"] == pytest.approx(0.5, abs=0.001)


@covers("--classes", "lm")
def test_classes(estimate, write):
    assert "set añil" in estimate("--classes", write("classes.txt", "level: one, two, añil"))
    assert estimate("--classes", 2).keys() > estimate().keys()


@covers("--mix", "lm")
@covers("--mix-weight", "lm")
def test_mix_and_its_weight(estimate, write):
    other = write("other.txt", "set añil")
    assert "añil" not in estimate()
    little, much = (estimate("--mix", other, "--mix-weight", w)["set añil"] for w in (0.1, 0.9))
    assert much > 4 * little


@covers("--adapt", "lm")
@covers("--model", "lm")
@covers("--dict", "lm")
def test_adapt_with_a_model_and_a_dictionary(estimate, corpus, write):
    classes = "--classes", write("classes.txt", "level: one, two")
    heard = "--adapt", corpus("heard", *[("set two", "")] * 4), "--model", MODEL
    swapped = "--dict", write("own.dict", "one T UW", "two UW N")
    before, after = estimate(*classes), estimate(*classes, *heard)
    assert after["set two"] > before["set two"]
    assert estimate(*classes, *heard, *swapped)["set two"] < before["set two"]


@covers("--merge-words", "lm")
def test_merge_words(estimate, corpus):
    sentences = ["hey two set", "hey two off", "set off set"] * 3
    errors = corpus("errors", *[("set off set", "set off set"), ("set", "hey two set")] * 6)
    assert "hey+two" not in estimate(sentences=sentences)
    merged = estimate("--merge-words", errors, *CHORDS, sentences=sentences)
    assert any("hey+two" in ngram for ngram in merged)
