import pytest

from edge_asr import EdgeAsrWarning, GrammarError, Recognizer
from edge_asr._language import read_grammar
from edge_asr._language.automata import skipping
from tests.flags.chords import MODEL, speak
from tests.support.graphs import all_paths, cost_of
from tools.benchmarks.meaning import meaning, paths, shown_words

RULES = """public <dim> = dim (the hall) {room} to (0..100) {level} [percent];
    public <off> = [all] off;"""
SKIP = ["please", "could you", "could you kindly"]


def test_a_phrase_may_stand_in_any_gap_and_changes_nothing():
    plain, polite = read_grammar(RULES), read_grammar(RULES, skip=SKIP)
    for sentence in ["dim the hall to twenty one", "dim the hall to a hundred percent", "all off"]:
        words = sentence.split()
        for gap in range(len(words) + 1):
            for phrase in [*SKIP, "please could you"]:
                said = " ".join([*words[:gap], phrase, *words[gap:]])
                assert meaning(polite, said) == meaning(plain, sentence)
                assert [shown_words(labels) for labels, _ in paths(polite, said)] == [words]
    assert cost_of(polite, "could you off please") == 2 * skipping.SKIP_PENALTY
    assert cost_of(polite, "all please off") == skipping.SKIP_PENALTY + skipping.WITHIN_PENALTY
    assert meaning(polite, "could off") is meaning(polite, "you off") is None


def test_skip_phrases_alone_are_no_command():
    graph = read_grammar("skip please; public <r> = <NULL> {a:1} (go {b[]})*;")
    assert all(shown_words(labels) for labels, _ in all_paths(graph, 3))
    assert meaning(graph, "please go go") == ("r", {"a": 1, "b": ["go", "go"]})


def test_a_word_of_the_grammar_is_not_skipped():
    graph = read_grammar("public <r> = play ([the] who) {band};", skip="the")
    assert meaning(graph, "play the who")[1] == {"band": "the who"}


@pytest.mark.parametrize(
    "text",
    [
        "skip <polite> | thanks; <polite> = [oh] please; public <r> = go;",
        "@skip oh please\ngo\n",
        "@skip oh please\n[Go]\ngo\n",
    ],
)
def test_the_form_for_each_kind_of_file(text):
    assert meaning(read_grammar(text), "oh please go")


def test_an_ngram_model_takes_them_too():
    arpa = "\\data\\\nngram 1=2\n\\1-grams:\n-0.3 go\n-0.3 </s>\n\\end\\\n"
    graph = read_grammar(arpa, skip="please")
    assert {tuple(shown_words(labels)) for labels, _ in paths(graph, "go please go")} == {
        ("go", "go")
    }


def test_they_follow_the_wake_phrase():
    graph = read_grammar(RULES, skip=SKIP, wake="hey you")
    assert meaning(graph, "hey you please off") and not meaning(graph, "hey please you off")


def test_a_large_grammar_gets_them_at_its_ends(monkeypatch):
    monkeypatch.setattr(skipping, "MAX_COPIED_WORDS", 10)
    with pytest.warns(EdgeAsrWarning, match="only before and after"):
        graph = read_grammar(RULES, skip=SKIP)
    assert meaning(graph, "please dim the hall to ten please")
    assert not meaning(graph, "dim please the hall to ten")


@pytest.mark.parametrize(
    ("text", "skip", "cause"),
    [
        ("go\n", ["?"], "a skip phrase has no words"),
        ("go\n@skip\n", [], "<grammar>:2:6: expected a phrase"),
        ("go\n@skip a | b\n", [], "<grammar>:2:9: @skip takes one plain phrase"),
        ("public <r> = go;\nskip;", [], "<grammar>:2:5: expected a word"),
    ],
)
def test_errors(text, skip, cause):
    with pytest.raises(GrammarError, match=cause):
        read_grammar(text, skip=skip)


def polite(**options):
    rules = "public <r> = set (one two | two one) {order} | off;"
    return Recognizer(rules, model=MODEL, skip=["hey", "hey añil"], **options)


def test_the_decoder_leaves_them_out_of_text_slots_words_and_alternatives():
    result = polite(nbest=8).recognize(speak("hey añil set one hey two hey"))
    assert (result.text, result.slots) == ("set one two", {"order": "one two"})
    _, one, two = result.words
    assert result.start > 0.7 and two.start - one.end > 0.15
    texts = [each.text for each in (result, *result.alternatives)]
    assert len(set(texts)) == len(texts)


def test_they_do_not_delay_a_command_that_cannot_go_on():
    assert [result.text for result in polite().feed(speak("off - -"))] == ["off"]
