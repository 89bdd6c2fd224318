import json
from dataclasses import replace

import pytest

import edge_asr
from edge_asr import EdgeAsrError, GrammarError, ModelError, Recognizer
from edge_asr._acoustics import save_model
from edge_asr._compile.sizes import parse_size
from tests.support.chords import chord_blob, write_chord_inputs
from tests.support.cli import run_cli
from tests.support.toy import say, toy_model

RULES = """
public <move> = go (left | right) {way} [(1..3) {steps}];
public <halt> = stop [now];
"""


def test_a_compiled_grammar_gives_intent_slots_and_true_times(tmp_path):
    result = Recognizer(chord_blob(tmp_path, RULES)).recognize(say(0.4, "go", 0.3, "leftone", 0.5))
    assert (result.intent, result.slots) == ("move", {"way": "left", "steps": 1})
    times = [time for word in result.words for time in (word.start, word.end)]
    assert times == pytest.approx([0.4, 0.56, 0.86, 1.18, 1.18, 1.42], abs=0.05)


def test_an_inactive_intent_is_not_heard(tmp_path):
    recognizer = Recognizer(chord_blob(tmp_path, RULES))
    recognizer.activate(["move"])
    assert not recognizer.recognize(say(0.4, "stop", 0.5)).accepted
    assert recognizer.recognize(say(0.4, "goright", 0.5)).text == "go right"


def test_a_command_needs_its_wake_phrase(tmp_path):
    recognizer = Recognizer(chord_blob(tmp_path, RULES, wake="hey"))
    audio = say(0.4, "stop", 2.0, "heygoleft", 2.0, "hey", 2.0, "stopnow", 1.0)
    heard = [result.text for result in recognizer.stream(audio) if result.accepted]
    assert heard == ["go left", "stop now"]


def test_compiling_twice_gives_the_same_bytes(tmp_path, monkeypatch):
    grammar, model = write_chord_inputs(tmp_path, RULES)
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    done = run_cli("compile", grammar, "--model", model, "-o", tmp_path / "out.easr")
    assert (done.returncode, done.stdout) == (0, "")
    assert (tmp_path / "out.easr").read_bytes() == edge_asr.compile(grammar, model=model)


def test_a_word_that_the_model_cannot_say_is_placed(tmp_path):
    (tmp_path / "g.txt").write_text("go\ngo north\n")
    save_model(replace(toy_model(), pronunciations={"go": [["g", "o"]]}), tmp_path / "m.eam")
    with pytest.raises(ModelError, match=r"g\.txt:2:4: 'north' needs the sound N"):
        edge_asr.compile(tmp_path / "g.txt", model=tmp_path / "m.eam")


def test_a_variant_that_the_model_cannot_say_is_passed_over(tmp_path):
    (tmp_path / "g.txt").write_text("go\n")
    model = replace(toy_model(), pronunciations={"go": [["g", "?"], ["g", "o"]]})
    recognizer = Recognizer(edge_asr.compile(tmp_path / "g.txt", model=model))
    assert recognizer.recognize(say(0.4, "go", 0.5)).text == "go"


def test_the_output_never_replaces_an_input(tmp_path):
    grammar, model = write_chord_inputs(tmp_path, RULES)
    for path in (grammar, model):
        before = path.read_bytes()
        with pytest.raises(EdgeAsrError, match="would overwrite"):
            edge_asr.compile(grammar, path, model=model)
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "size"), [("32k", 32768), ("32 KiB", 32768), ("1.5M", 1572864), (900, 900), ("9B", 9)]
)
def test_sizes(text, size):
    assert parse_size(text, "ram") == size


@pytest.mark.parametrize("text", ["", "k", "-1", -1, "32 kilos", "1e9", "9" * 400])
def test_what_is_no_size_is_named(text):
    with pytest.raises(EdgeAsrError, match=r"^ram: .* is not a size"):
        parse_size(text, "ram")


def test_inspect_describes_blobs_and_models(tmp_path):
    blob = chord_blob(tmp_path, RULES, output=tmp_path / "b.easr")
    facts = json.loads(run_cli("inspect", tmp_path / "b.easr", "--json").stdout)
    assert (facts["kind"], facts["blob_bytes"]) == ("blob", len(blob))
    assert (facts["intents"], facts["slots"]) == (["move", "halt"], ["way", "steps"])
    lines = run_cli("inspect", tmp_path / "toy.eam").stdout.splitlines()
    assert {"kind: model", "states: 27", "  beam: 120"} <= set(lines)


@pytest.mark.parametrize("name", ["absent", "grammar", "cut.easr", "."])
def test_inspect_names_a_file_that_it_cannot_read(tmp_path, name):
    (tmp_path / "cut.easr").write_bytes(chord_blob(tmp_path, RULES)[:-9])
    with pytest.raises(ModelError) as refusal:
        edge_asr.inspect(tmp_path / name)
    assert str(refusal.value).startswith(f"{tmp_path / name}: ")


def test_optional_tags_in_a_row_are_not_listed_and_too_many_are_refused(tmp_path):
    def rules(count):
        return f"public <a> = go {' '.join(f'(<NULL> {{s{i}:v}} | left)' for i in range(count))};"

    assert len(chord_blob(tmp_path, rules(40))) < 100_000
    with pytest.raises(GrammarError, match="too deep"):
        chord_blob(tmp_path, rules(1200))


@pytest.mark.parametrize("spellings", [("go", "goh"), ("goh", "go")])
def test_of_two_homophones_the_first_listed_is_always_given(tmp_path, spellings):
    (tmp_path / "g.jsgf").write_text(f"public <a> = ({' | '.join(spellings)} | left)+;")
    sounds = {"go": [["g", "o"]], "goh": [["g", "o"]], "left": [list("left")]}
    blob = edge_asr.compile(tmp_path / "g.jsgf", model=replace(toy_model(), pronunciations=sounds))
    heard = Recognizer(blob).recognize(say(0.4, "goleftgo", 0.5)).text
    assert heard.split() == [spellings[0], "left", spellings[0]]


def test_inspect_takes_what_compile_returns(tmp_path):
    blob = edge_asr.compile("go\nstop", tmp_path / "b.easr")
    assert edge_asr.inspect(blob) == edge_asr.inspect(tmp_path / "b.easr")
