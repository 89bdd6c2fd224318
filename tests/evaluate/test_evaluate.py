import json

import pytest

from edge_asr import CorpusError, EdgeAsrError, EdgeAsrWarning, evaluate
from tests.support.cli import run_cli
from tests.support.cluster import local_cluster
from tests.support.toy import toy_blob


def test_word_errors_are_counted_by_kind_and_a_rejection_loses_its_words(blob, write_corpus):
    corpus = write_corpus(
        [
            ("make it red", {"text": "Make it, um, RED."}),
            ("make it red", {"text": "make it blue"}),
            ("make it red", {"text": "make red"}),
            ("stop", {"text": "stop now"}),
            ("wvwvwv", {"text": "make it pink"}),
        ]
    )
    summary = evaluate(blob, corpus)
    counts = [summary[key] for key in ("words", "substitutions", "deletions", "insertions")]
    assert counts == [13, 1, 4, 1]
    assert summary["word_error"] == 6 / 13
    assert (summary["accuracy"], summary["sentence_error"], summary["rejected"]) == (0.2, 0.8, 0.2)
    low, high = summary["intervals"]["word_error"]
    assert low < 6 / 13 < high
    assert summary["intent_accuracy"] is summary["slot_accuracy"] is None


def test_decimals_and_lists_are_compared_by_value(tmp_path, write_corpus):
    blob = toy_blob(tmp_path, "public <r> = go (red | -2.0..2.0) {v[]}+;")
    labels = [["red", 2], ["Red", 2.0], [2, "red"], ["red", -2], ["red", 0.2]]
    corpus = write_corpus([("go red two", {"slots": {"v": value}}) for value in labels])
    assert evaluate(blob, corpus)["accuracy"] == 2 / 5


def test_slots_are_right_only_if_all_match_with_none_extra(blob, write_corpus):
    labels = [
        ("paint", {"color": "Red"}),
        ("paint", {"color": "blue"}),
        ("paint", {}),
        ("paint", {"color": "red", "room": "hall"}),
        ("halt", {"color": "red"}),
    ]
    rows = [("make it red", {"intent": intent, "slots": slots}) for intent, slots in labels]
    summary = evaluate(blob, write_corpus(rows))
    assert summary["intent_accuracy"] == 0.8
    assert summary["slot_accuracy"] == 0.4
    assert summary["accuracy"] == 0.2
    assert summary["word_error"] is None


def test_numbers_and_hyphens_compare_as_spoken(tmp_path, write_corpus):
    blob = toy_blob(tmp_path, "public <dim> = (20..22) {level};")
    rows = [
        ("twenty one", {"text": text, "slots": {"level": "21"}}) for text in ("21", "twenty-one")
    ]
    summary = evaluate(blob, write_corpus(rows))
    assert (summary["word_error"], summary["slot_accuracy"]) == (0, 1)


def test_a_blob_gives_the_perplexity_of_its_grammar(blob, write_corpus):
    corpus = write_corpus([("make it red", {"text": "make it red"})])
    assert evaluate(blob, corpus)["perplexity"] == pytest.approx((2 * 3) ** (1 / 4))


def test_every_false_accept_in_a_long_recording_counts(blob, write_corpus, tmp_path):
    commands = write_corpus([("stop", {"text": "stop"}), ("wvwvwv", {"text": ""})])
    other = write_corpus([(["stop", 2, "stop", 2, "stop"], {})], "talk")
    summary = evaluate(blob, commands, other=other)
    assert (summary["commands"], summary["other"], summary["other_accepted"]) == (1, 2, 0.5)
    assert summary["other_seconds"] == pytest.approx(1.08 + 5.56)
    assert summary["false_accepts_per_hour"] == pytest.approx(3 * 3600 / 6.64)
    assert summary["suggested_threshold"] is None


def test_the_suggested_threshold_separates_commands_from_near_misses(blob, write_corpus):
    commands = write_corpus([("make it blue", {"text": "make it blue"})] * 20)
    other = write_corpus([("make it blux", {})] * 20, "near")
    lenient = evaluate(blob, commands, other=other, threshold=0.01, jobs=1)
    assert lenient["other_accepted"] == 1
    strict = evaluate(blob, commands, other=other, threshold=lenient["suggested_threshold"], jobs=1)
    assert (strict["accuracy"], strict["other_accepted"]) == (1, 0)
    shares = [point["other_accepted"] for point in strict["trade_off"]]
    assert shares[0] == 1
    assert shares == sorted(shares, reverse=True)


def test_workers_and_a_cluster_give_the_same_figures(blob, write_corpus):
    corpus = write_corpus([(f"make it {c}", {"text": "make it red"}) for c in ("red", "blue") * 20])
    alone = evaluate(blob, corpus, jobs=1)
    assert alone["accuracy"] == 0.5
    assert evaluate(blob, corpus, jobs=2) == alone
    with local_cluster() as address:
        assert evaluate(blob, corpus, cluster=address) == alone


def test_an_unreadable_clip_is_reported_and_the_rest_are_scored(blob, write_corpus, tmp_path):
    corpus = write_corpus([("stop", {"text": "stop"})] * 2)
    (tmp_path / "corpus0.wav").write_text("no audio")
    done = run_cli("eval", blob, corpus, "--json")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["skipped"], summary["accuracy"]) == (1, 1, 1)
    assert "corpus0.wav" in done.stderr
    assert done.stderr.count("\n") == 1
    (tmp_path / "corpus1.wav").unlink()
    with pytest.warns(EdgeAsrWarning), pytest.raises(CorpusError, match="none of its recordings"):
        evaluate(blob, corpus)


def test_the_command_prints_figures_and_the_trade_off(blob, write_corpus):
    corpus = write_corpus([("stop", {"text": "stop"}), ("stop", {"text": "make it red"})])
    done = run_cli("eval", blob, corpus, "--other", write_corpus([("wvwvwv", {})], "talk"))
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (0, "")
    assert "commands right 50.0% (95% interval: 9.5% to 90.5%)" in lines
    assert "0.5 50.0% 50.0% 0.0% 0.0" in lines


def test_a_corpus_without_labels_is_refused(blob, write_corpus):
    with pytest.raises(CorpusError, match="has no text, intent or slots"):
        evaluate(blob, write_corpus([("stop", {})]))


def test_the_report_never_replaces_an_input(blob, write_corpus):
    corpus = write_corpus([("stop", {"text": "stop"})])
    with pytest.raises(EdgeAsrError, match="would overwrite"):
        evaluate(blob, corpus, report=corpus)
    assert corpus.read_text().startswith("path")
