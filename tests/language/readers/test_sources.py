"""Several files, folders, and grammars given as text."""

import pytest

from edge_asr import EdgeAsrError, EdgeAsrWarning, GrammarError, compile
from edge_asr._language import read_grammar
from tests.support.graphs import sentences
from tools.benchmarks.meaning import meaning


@pytest.fixture
def folder(tmp_path):
    for name, text in {
        "lights.jsgf": "import <rooms.*>; public <on> = light <room> {room};",
        "rooms.jsgf": "grammar rooms; public <room> = hall;",
        "polite.jsgf": "skip please;",
        "more/sentences.ini": "[on]\nlamp on\n[time]\nwhat time\n",
        ".hidden/old.jsgf": "broken",
        "notes.md": "no grammar",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def test_a_folder_is_merged_and_what_it_imports_is_no_command(folder):
    graph = read_grammar(folder)
    assert graph.intents == ["on", "time"]
    assert meaning(graph, "light hall please") == ("on", {"room": "hall"})
    assert meaning(graph, "lamp on") == ("on", {})
    assert meaning(graph, "hall") is None


def test_named_files_and_text_are_merged(folder):
    graph = read_grammar([folder / "rooms.jsgf", "public <go> = go;", "stop\nwait\n"])
    assert sentences(graph) == {"hall", "go", "stop", "wait"}
    assert [meaning(graph, said)[0] for said in ("hall", "go", "stop")] == ["room", "go", None]


def test_plain_text_in_a_folder_counts_only_when_it_is_alone(folder):
    (folder / "more/a.txt").write_text("stop")
    with pytest.warns(EdgeAsrWarning, match="a.txt: passed over"):
        assert meaning(read_grammar(folder), "stop") is None
    (folder / "more/sentences.ini").unlink()
    assert sentences(read_grammar(folder / "more")) == {"stop"}


def test_errors(folder):
    (folder / "empty").mkdir()
    arpa = "\\data\\\nngram 1=1\n\\1-grams:\n0 go\n\\end\\\n"
    for source, cause in [
        ([], "no grammar was given"),
        (folder / "empty", "the folder has no file of"),
        ([folder, arpa], "<grammar 2>: an n-gram model cannot be joined"),
        ("public <r> = (go;", "^<grammar>:1:17: expected"),
        ("lights on", "lights on: cannot read"),
    ]:
        with pytest.raises(GrammarError, match=cause):
            read_grammar(source)


def test_the_output_never_replaces_a_file_that_was_read(folder):
    for source in folder, folder / "lights.jsgf":
        with pytest.raises(EdgeAsrError, match="would overwrite"):
            compile(source, folder / "rooms.jsgf")
