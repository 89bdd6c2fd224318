"""Whatever the text, the outcome is a sound graph or a one-line error."""

import os

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edge_asr import GrammarError
from edge_asr._language import read_grammar
from edge_asr._language.automata import automaton
from edge_asr._language.readers import jsgf
from tests.support.graphs import graph_of
from tests.support.require import require_module
from tools.benchmarks.meaning import meaning

EXAMPLES = int(os.environ.get("EDGE_ASR_FUZZ_EXAMPLES", "100"))
SEEDS = {
    "g.jsgf": """#JSGF V1.0; grammar g; import <g.a>;
        public <a> = /2/ [ go ] <b> + {s} | /1/ ( -1..2 ) {n} "x y" <a> ; // c
        public <b> = ( on | off ) * {t:1} | <b> <NULL> {u:v} z | <VOID> ;""",
    "types.jsgf": """import <edge_asr.en.digits> ; skip please | <b> ; <b> = two:2 | the: x ;
        public <a> = ( <digits> | 0.5..2.0, 0.5 ) {n[]} + ( <b> :y 1..2 ) {m!upper} 🎄 ;""",
    "g.ini": """[A] \n r = ( on | off ) {s!upper} | 1..9,2 {n!float} \n @skip please \n ; note
\\[ the: ] <r> ( a b ):( c d ) :e $rhasspy/days {d[]} \n[B] \n( two:2!int <A.r> ) {x} (:) {k:v}""",
    "g.kws": "lamp on /1e-20/ \n @skip please \n lamp off / 1.0 /",
    "g.txt": "turn on , the light . \n # note \n stop",
    "g.arpa": "\\data\\ \n ngram 1=3 \n ngram 2=2 \n \\1-grams: \n -99 <s> -0.3 \n -0.3 </s> \n "
    "-0.3 a+b 0.1 \n \\2-grams: \n -0.1 <s> a+b \n -0.2 a+b </s> \n \\end\\ \n",
    "g.yaml": """intents: { A: { data: [ { sentences: [ "go [ to ] <r> {n} ( a ; b ) {c}" ] ,
        slots: { k: v } } ] } } \nexpansion_rules: { r: "light[s] | x" } \nlists: {
        n: { range: { from: 1 , to: 30 } } , c: { values: [ on , { in: "a|b" , out: 1 } ] } }""",
    "home.yaml": """skip_words: [ please ] \nb: &b { requires_context: { d: { value: a , slot: true
        } } } \nintents: { A: { data: [ { <<: *b , excludes_context: { d: [ b ] } , sentences: [
        "{name} [ {t}% | {1..3:u} ]" ] , slots: { s: [ 1 , x ] } } ] } } \nlists: { t: { range: {
        from: 1 , to: 3 , step: 2 , fractions: halves , multiplier: -0.5 } } , name: { values: [
        { in: A&B , out: 1.5 , context: { d: a } } , C ] } }""",
    "g.json": """{ "language" : "en" , "intents" : { "A" : { "data" : [ { "sentences" : [ "go {x}"
        ] , "slots" : { "k" : true , "n" : 1.5 , "z" : null } } ] } } , "lists" : { "x" : { "values"
        : [ "a" , 7 ] } } }""",
}


@pytest.mark.filterwarnings("ignore::edge_asr.EdgeAsrWarning")
@pytest.mark.parametrize("name", SEEDS)
@settings(
    max_examples=EXAMPLES,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.data())
def test_altered_files(tmp_path, name, data):
    if name.endswith(("yaml", "json")):
        require_module("hassil")
    pieces = SEEDS[name].split(" ")
    inserts = st.lists(st.sampled_from(pieces) | st.text(max_size=3), max_size=2)
    edits = st.tuples(st.integers(0, len(pieces)), st.integers(0, 2), inserts)
    for start, removed, inserted in data.draw(st.lists(edits, max_size=4)):
        pieces = [*pieces[:start], *inserted, *pieces[start + removed :]]
    try:
        graph = graph_of(
            tmp_path, " ".join(pieces), name, keep=data.draw(st.sampled_from([1, 0.5]))
        )
    except GrammarError as error:
        assert pieces != SEEDS[name].split(" ")
        assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)
    else:
        arcs = [arc for row in graph.arcs for arc in row]
        assert graph.finals and all(arc.target < len(graph.arcs) for arc in arcs)
        assert {arc.label for arc in arcs if isinstance(arc.label, str)} == set(graph.places)


def test_nesting_has_no_limit_of_its_own(tmp_path):
    chain = "".join(f"<r{n}> = <r{n + 1}> | <r{n + 1}>;" for n in range(2000))
    text = f"public <r> = {'([' * 3000} <r0> {'])' * 3000}; {chain} <r2000> = go;"
    assert meaning(graph_of(tmp_path, text), "go") == ("r", {})


@pytest.mark.parametrize(
    "text",
    [
        "public <r> = <r0>; <r40> = a;"
        + "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(40)),
        "public <r> = (a | b)* a" + " (a | b)" * 40 + ";",
        "public <r> = (a | b)* a;"
        + "".join(f"public <r{n}> = (a | b)* a{' (a | b)' * n};" for n in range(1, 14, 2)),
    ],
    ids=["doubling", "subsets", "intents"],
)
def test_explosive_grammars_are_refused(tmp_path, monkeypatch, text):
    monkeypatch.setattr(automaton, "MAX_STEPS", 50_000)
    with pytest.raises(GrammarError, match="too large"):
        graph_of(tmp_path, text)


def test_huge_text_is_refused_unparsed(tmp_path):
    with pytest.raises(GrammarError, match="300,000 words"):
        graph_of(tmp_path, "go\n" * 300_001, "p.txt")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "m.arpa").open("wb") as file:
        file.truncate(101 << 20)
    with pytest.raises(GrammarError, match="100 MiB"):
        read_grammar(tmp_path / "m.arpa")


def test_endless_imports_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(jsgf, "MAX_FILES", 5)
    for n in range(9):
        (tmp_path / f"g{n}.gram").write_text(f"public <r> = <g{n + 1}.r>;")
    with pytest.raises(GrammarError, match="at most 5 files"):
        graph_of(tmp_path, "public <r> = <g0.r>;")
