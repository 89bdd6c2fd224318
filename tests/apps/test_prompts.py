from collections import Counter

import pytest

from edge_asr._apps.record.prompts import choose_prompts
from edge_asr._language import perplexity, read_grammar
from edge_asr._language.lexicon import Lexicon
from tests.support.cli import ROOT

LIGHTS = read_grammar(ROOT / "examples" / "lights.jsgf")


def texts(graph, count=None):
    return [prompt.text for prompt in choose_prompts(graph, Lexicon(), count)]


def test_prompts_are_sentences_of_the_grammar_and_cover_its_words():
    prompts = texts(LIGHTS)
    assert all(perplexity(LIGHTS, [text.split()]) for text in prompts)
    words = {arc.label for arcs in LIGHTS.arcs for arc in arcs if isinstance(arc.label, str)}
    assert {word for text in prompts for word in text.split()} == words
    assert texts(LIGHTS, 5) == prompts[:5]


def test_a_sentence_with_a_wildcard_is_no_prompt():
    assert set(texts(read_grammar("public <a> = play (jazz | <GARBAGE>);"))) == {"play jazz"}


def test_a_short_list_in_any_script_is_repeated_evenly(tmp_path):
    (tmp_path / "list.txt").write_text("go\nseventeen\n你好\n", encoding="utf-8")
    counts = Counter(texts(read_grammar(tmp_path / "list.txt")))
    assert counts == {"go": 10, "seventeen": 10, "你好": 10}


def test_new_sounds_come_before_old_ones(tmp_path):
    (tmp_path / "list.txt").write_text("right\nwrite\nrite\ngo\n")
    assert "go" in texts(read_grammar(tmp_path / "list.txt"), 2)


@pytest.mark.parametrize("rule", ["(one | two)*", "one [<a>]"])
def test_loops_give_prompts_of_modest_length(tmp_path, rule):
    (tmp_path / "g.jsgf").write_text(f"#JSGF V1.0; grammar g; public <a> = {rule};")
    assert all(1 <= len(text.split()) <= 12 for text in texts(read_grammar(tmp_path / "g.jsgf")))
