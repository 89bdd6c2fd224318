# ruff: noqa: RUF001
"""Ranges and built-in types in other languages."""

import random
from functools import cache

import pytest

from edge_asr import GrammarError
from edge_asr._language import read_grammar
from edge_asr._language.languages import language_named, languages_with
from tests.support.graphs import all_paths, text_of
from tests.support.require import require_module, require_tool
from tools.benchmarks.meaning import interpret, paths

require_tool("espeak-ng")
require_module("unicode_rbnf")
pytestmark = pytest.mark.filterwarnings("error::edge_asr.EdgeAsrWarning")


@cache
def graph(code, body):
    imports = f"import <edge_asr.{code}.*>;" * ("<" in body)
    return read_grammar(f"{imports} public <a> = ({body}) {{n}};", language=code)


def values(code, body, sentence):
    return {interpret(labels)[1][0][1] for labels, _ in paths(graph(code, body), sentence)}


def run_together(text):
    return text.replace(" ", "").replace("-", "")


@pytest.mark.parametrize("code", ["de", "es", "fr", "it", "nl", "ru", "zh", "tr", "ar"])
def test_a_range_says_every_spelling_with_its_value_and_no_other_value(code):
    found = {}
    for labels, _ in all_paths(graph(code, "95..230"), 8):
        found.setdefault(run_together(text_of(labels)), set()).add(interpret(labels)[1][0][1])
    assert set.union(*found.values()) == set(range(95, 231))
    for number in range(95, 231):
        for text in language_named(code).numerals.spellings(number):
            assert "\u3007" in text or found[run_together(text)] == {number}  # a zero for writing


def test_a_large_range_is_made_of_shared_parts():
    numerals, rng = language_named("es").numerals, random.Random(0)
    for number in [1000, 1001, 21_000, *(rng.randrange(30_000) for _ in range(50))]:
        assert values("es", "0..30000", numerals.spellings(number)[0]) == {number}
    assert sum(map(len, graph("es", "0..30000").arcs)) < 1500


@pytest.mark.parametrize(
    ("code", "body", "sentence", "value"),
    [
        ("de", "1..120", "eine", 1),
        ("de", "1..120", "zwo", 2),
        ("de", "1..120", "hundert eins", 101),
        ("de", "-5.0..30.0, 0.5", "minus zwei Komma fünf", -2.5),
        ("de", "-5.0..30.0, 0.5", "zwanzig einhalb", 20.5),
        ("es", "0.00..9.99", "tres coma veinticinco", 3.25),
        ("fr-CH", "60..99", "nonante", 90),
        ("ru", "1..9", "двух", 2),
        ("eu", "-3..30", "21", 21),  # There are no rules for Basque, so eSpeak NG reads the digits.
        ("eu", "-3..30", "minus 3", -3),
        ("ru", "0.0..2.0, 0.5", "один с половиной", 1.5),
        ("de", "<duration>", "eine Stunde und zehn Minuten", 4200),
        ("de", "<duration>", "anderthalb Stunden", 5400),
        ("de", "<time>", "halb acht", "07:30"),
        ("de", "<time>", "fünf vor halb eins", "12:25"),
        ("de", "<time>", "viertel nach sieben abends", "19:15"),
        ("de", "<time>", "achtzehn Uhr fünf", "18:05"),
        ("de", "<ordinal>", "dritten", 3),
        ("de", "<digits>", "null zwo neun", "029"),
        ("es", "<duration>", "dos horas y media", 9000),
        ("es", "<time>", "las ocho menos cuarto de la tarde", "19:45"),
        ("es", "<time>", "la una menos diez", "12:50"),
        ("es", "<ordinal>", "tercera", 3),
        ("fr", "<duration>", "une heures trente", 5400),
        ("fr", "<time>", "midi moins le quart", "11:45"),
        ("fr", "<time>", "sept heures et demie du soir", "19:30"),
        ("fr", "<digits>", "zéro six quarante-deux", "0642"),
        ("it", "<duration>", "un'ora e un quarto", 4500),
        ("it", "<time>", "le sette e mezza di sera", "19:30"),
        ("it", "<ordinal>", "quinto", 5),
        ("nl", "<duration>", "drie kwartier", 2700),
        ("nl", "<time>", "tien voor half acht 's avonds", "19:20"),
        ("nl", "<decimal>", "min twaalf komma vijf", -12.5),
    ],
)
def test_values(code, body, sentence, value):
    assert values(code, body, sentence) == {value}


def test_a_language_without_types_says_so():
    with pytest.raises(GrammarError, match="pl has no built-in types yet, unlike de, en, es"):
        graph("pl", "<time>")
    with pytest.raises(GrammarError, match="pl has no built-in types"):
        read_grammar("public <a> = <time>;", language="pl")
    assert languages_with("types.jsgf") == ["de", "en", "es", "fr", "it", "nl"]


def test_another_languages_types_are_refused():
    with pytest.raises(GrammarError, match=r"whose types are in <edge_asr\.de\.\*>"):
        read_grammar("import <edge_asr.en.*>; public <a> = <time>;", language="de")
