"""The methods that learn from recordings, here of the synthetic toy language."""

import numpy as np
import pytest
import soundfile
from scipy.special import expit

import edge_asr
from edge_asr._acoustics import save_model
from edge_asr._language import perplexity, read_grammar
from edge_asr._language.ngram.merging import CorrectnessModel, merge_words
from edge_asr._language.readers.arpa import parse_arpa
from tests.support.toy import LETTERS, RATE, say, toy_model


@pytest.fixture
def toy(tmp_path):
    """The options that recognize the toy language."""
    save_model(toy_model(), tmp_path / "toy.eam")
    words = ["go", "to", "up", "north", "south", "garden"]
    assert set("".join(words)) <= set(LETTERS)
    (tmp_path / "toy.dic").write_text("\n".join(f"{word} {' '.join(word)}" for word in words))
    return {"model": tmp_path / "toy.eam", "dictionary": tmp_path / "toy.dic"}


def recordings(folder, clips):
    rows = ["path\ttext"]
    for number, (spoken, transcript) in enumerate(clips):
        soundfile.write(folder / f"{number}.wav", say(0.2, *spoken.split(), 0.3), RATE)
        rows.append(f"{number}.wav\t{transcript}")
    (folder / "clips.tsv").write_text("\n".join(rows))
    return folder / "clips.tsv"


def test_adaptation_favours_what_was_heard_throughout_its_class(make, tmp_path, toy):
    classes = tmp_path / "classes.txt"
    classes.write_text("way: north, south")
    lines = ["go north", "go south", "up north", "up south"]
    corpus = recordings(tmp_path, [("go south", "go north")] * 2)  # The transcripts mislead.
    model, _ = parse_arpa(make(lines, classes=classes, adapt=corpus, **toy).read_text(), "")
    assert model.probability(("up", "south")) > 1.5 * model.probability(("up", "north")) > 0


def test_short_words_that_fail_are_merged_and_results_show_them_apart(make, tmp_path, toy):
    lines = ["go to garden", "go to north", "go to south", "south north garden"] * 3
    clips = [("garden north south", "garden north south"), ("south", "go to south")] * 6
    path = make(lines, merge_words=recordings(tmp_path, clips), **toy)
    assert "go+to" in path.read_text()
    result = edge_asr.Recognizer(path, threshold=0, **toy).recognize(
        say(0.2, "go", "to", "north", 0.3)
    )
    assert [word.text for word in result.words] == ["go", "to", "north"]
    assert perplexity(read_grammar(path), [["go", "to", "north"]]) < 3


def test_nothing_is_merged_without_errors_to_learn_from(make, tmp_path, toy):
    corpus = recordings(tmp_path, [("go north", "go north")])
    with pytest.warns(edge_asr.EdgeAsrWarning, match="no words are merged"):
        assert "+" not in make(["go north"] * 5, merge_words=corpus, **toy).read_text()


def test_the_logit_recovers_known_chances():
    rng = np.random.default_rng(0)
    phones, logs = rng.integers(1, 12, 20_000), rng.uniform(0, 4, 20_000)
    chances = expit(0.7 * phones - 0.03 * phones**2 + 1.6 * logs - 0.12 * logs**2 - 5.17)
    model = CorrectnessModel.fit(phones, 10**logs, rng.random(20_000) < chances)
    assert np.abs(model.chance(phones, 10**logs) - chances).max() < 0.04


def test_merging_follows_the_expected_gain():
    def model(per_phone, per_log_count):
        weights = np.array([-1, per_phone, per_log_count, 0, 0])
        return CorrectnessModel(weights, np.zeros(2), np.array([2, 9]))

    text = [("a", "a", "a"), ("a", "a", "bb"), ("bb", "cc"), ("bb", "cc"), ("d", "e")]
    assert merge_words(text, model(1, 0), len) == [("a+a", "a"), ("a+a", "bb"), *text[2:]]
    assert merge_words(text, model(0, 1), len) == text
