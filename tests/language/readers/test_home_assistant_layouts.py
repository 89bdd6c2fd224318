"""The places where Home Assistant's sentences are kept, and merging them."""

import json

import pytest

from edge_asr import EdgeAsrWarning, GrammarError, Recognizer, compile
from edge_asr._compile.blob.container import split_sections
from edge_asr._language import read_grammar
from tests.support.cli import ROOT
from tests.support.graphs import sentences
from tests.support.in_process import run_main
from tests.support.require import require_module
from tools.benchmarks.meaning import meaning

require_module("home_assistant_intents")

NAMES = """lists:
  name:
    values:
      - {in: lamp, out: lamp, context: {domain: light}}
      - {in: TV, out: TV, context: {domain: media_player}}
  area: {values: [den]}
  floor: {values: []}
"""
REPOSITORY = {
    "intents.yaml": "On: {slot_combinations: {named: {name_domain_groups: {lit: [light]}}}}",
    "sentences/en/_common.yaml": "language: en\nskip_words: [please]\nresponses: {errors: {}}",
    "sentences/en/On/named.yaml": "data: [{sentences: ['<on> {name}'], name_domains: lit}]",
    "sentences/en/On/all.yaml": "data: [{sentences: ['<on> {level}'], inferred_domain: light}]",
    "sentences/de/On/named.yaml": "data: [{sentences: [an]}]",
    "rules/en/verbs.yaml": "expansion_rules: {'on': start}",
    "lists/numbers.yaml": "lists: {level: {range: {from: 1, to: 2}}}",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_text(text)


@pytest.mark.parametrize("part", ["", "sentences/en", "sentences/en/On"])
def test_the_layout_of_the_intents_repository(tmp_path, part):
    write(tmp_path, REPOSITORY)
    graph = read_grammar([tmp_path / part, NAMES])
    assert sentences(graph, 2) == {"start lamp", "start one", "start two"}
    assert meaning(graph, "please start two") == ("On", {"level": 2, "domain": "light"})


def test_a_file_taken_out_of_the_repository_says_what_it_lacks(tmp_path):
    write(tmp_path, {"On/named.yaml": REPOSITORY["sentences/en/On/named.yaml"]})
    with pytest.raises(GrammarError, match=r"named\.yaml:1:51: the group 'lit' is defined in"):
        read_grammar(tmp_path / "On/named.yaml")


def test_a_folder_of_custom_sentences_is_merged(tmp_path):
    files = {
        "en/a.yaml": "intents: {A: {data: [{sentences: ['<go> {x}']}]}}",
        "en/more.yaml": "lists: {x: {values: [up]}}",
        "en/b.yaml": "intents: {A: {data: [{sentences: [stop]}]}}",
        "en/lists.yaml": "lists: {x: {values: [down]}}",
        "en/_common.yaml": "expansion_rules: {go: move}",
        "en/empty.yaml": "# nothing yet\n",
    }
    write(tmp_path, files)
    assert sentences(read_grammar(tmp_path)) == {"move up", "move down", "stop"}


def saying(sentence):
    return f"intents: {{A: {{data: [{{sentences: [{sentence}]}}]}}}}"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("en/list.yaml", "- a\n- list"),
        ("en/text.yaml", "to do"),
        ("en/other.yaml", "note: nothing"),
        ("en/vosk.yaml", "sentences: [stop]"),
        ("en/block.yaml", "data: [{sentences: [stop]}]"),
        ("en/configuration.yaml", "conversation: {intents: {B: stop}}"),
        ("en/short.yml", saying("stop")),
        ("en/broken.yml", "a: ["),
        ("en/capitals.YAML", saying("stop")),
        ("en-US/region.yaml", saying("stop")),
        ("loose.yaml", saying("stop")),
    ],
)
def test_what_home_assistant_passes_over_is_passed_over(tmp_path, name, text):
    files = {name: text, "en/deep/a.yaml": saying("go"), "de/a.yaml": saying("los")}
    write(tmp_path / "custom_sentences", files)
    with pytest.warns(EdgeAsrWarning, match=f"{name}.*passed over") as caught:
        assert sentences(read_grammar(tmp_path / "custom_sentences")) == {"go"}
    assert len(caught) == 1


def test_a_file_that_is_named_or_lies_elsewhere_is_not_passed_over(tmp_path):
    write(tmp_path, {"custom_sentences/en/a.yml": saying("go"), "own/a.yml": saying("stop")})
    graph = read_grammar([tmp_path / "custom_sentences/en/a.yml", tmp_path / "own"])
    assert sentences(graph) == {"go", "stop"}
    write(tmp_path, {"list.yaml": "- a"})
    with pytest.raises(GrammarError, match="not a Home Assistant sentence file"):
        read_grammar([tmp_path / "own", tmp_path / "list.yaml"])


def test_the_intents_of_configuration_yaml(tmp_path):
    files = {
        "configuration.yaml": "automation: !include automations.yaml\nhttp: {key: !secret k}\n"
        "conversation:\n  intents:\n    Feed: ['feed [the] cat']\n    Stop: halt\n",
        "split.yaml": "conversation: !include conversation.yaml",
        "conversation.yaml": "intents:\n  Stop:\n    - halt",
    }
    write(tmp_path, files)
    graph = read_grammar(tmp_path / "configuration.yaml")
    assert sentences(graph) == {"feed cat", "feed the cat", "halt"}
    assert meaning(graph, "halt") == ("Stop", {})
    with pytest.raises(GrammarError, match="give the file that it names"):
        read_grammar(tmp_path / "split.yaml")
    assert sentences(read_grammar(tmp_path / "conversation.yaml")) == {"halt"}


def test_json_as_a_file_and_as_text(tmp_path):
    text = json.dumps({"intents": {"A": {"data": [{"sentences": ["go {x}"]}]}}})
    write(tmp_path, {"en.json": text})
    for source in text, tmp_path / "en.json":
        assert meaning(read_grammar(source, lists={"x": {"up": 1}}), "go up") == ("A", {"x": 1})
    write(tmp_path, {"en.json": text[:-1] + "\n,]"})
    with pytest.raises(GrammarError, match=r"en\.json:2:2: not valid JSON"):
        read_grammar(tmp_path / "en.json")
    write(tmp_path, {"en.json": "// exported\n" + text})
    with pytest.raises(GrammarError, match=r"en\.json:1:1: not valid JSON"):
        read_grammar(tmp_path / "en.json")


@pytest.mark.filterwarnings("ignore:.*fits the intents")
def test_the_standard_sentences_with_a_user_s_own():
    own = "intents:\n  Mine: {data: [{sentences: [what time is it, TV on]}]}"
    graph = read_grammar([own, "home-assistant:en", NAMES])
    assert meaning(graph, "could you turn on the lamp please") == ("HassTurnOn", {"name": "lamp"})
    assert meaning(graph, "what time is it") == meaning(graph, "TV on") == ("Mine", {})
    assert meaning(graph, "pause the TV") and not meaning(graph, "close the TV")


def test_the_standard_sentences_from_the_command_line(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    write(tmp_path, {"names.yaml": NAMES.replace("den", "Kitchen")})
    blob = tmp_path / "home.easr"
    done = run_main(
        "compile", "home-assistant:en", tmp_path / "names.yaml", "-o", blob, terminal=True
    )
    assert done.status == 0 and "search graph" in done.stderr and "warning" not in done.stderr
    result = Recognizer(blob).recognize(ROOT / "examples/lights-synthetic.flac")
    assert (result.intent, result.slots) == ("HassTurnOn", {"area": "Kitchen", "domain": "light"})
    same_model = compile("on\n", model="english-large")
    assert split_sections(blob.read_bytes())["QUAN"] == split_sections(same_model)["QUAN"]


def test_names_alone_are_no_grammar():
    with pytest.raises(GrammarError, match="no sentences; for the standard ones, put"):
        read_grammar(NAMES)


@pytest.mark.parametrize(("code", "message"), [("de", "but --language is fr"), ("", "no such")])
def test_standard_sentences_that_are_not_in_the_language(code, message):
    with pytest.raises(GrammarError, match=message):
        compile(f"home-assistant:{code}", language="fr")
