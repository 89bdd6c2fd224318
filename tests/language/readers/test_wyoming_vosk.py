import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from tests.support.graphs import graph_of, sentences
from tests.support.require import require_module
from tools.benchmarks.meaning import meaning

require_module("hassil")

PLAIN = """sentences:
  - stop
  - paint <it> {color}
lists:
  color:
    values: [red]
expansion_rules:
  it: [it|this]
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["en.yaml", "mine"])
def test_sentences_with_no_intents(tmp_path, name):
    graph = graph_of(tmp_path, PLAIN, name)
    assert sentences(graph) == {"stop", "paint red", "paint it red", "paint this red"}
    assert meaning(graph, "paint it red") == ("Sentence", {"color": "red"})


def test_what_is_put_out_is_a_slot(tmp_path):
    text = "sentences:\n  - in: [night, sleep]\n    out: lights off\n  - in: go\n"
    with pytest.warns(EdgeAsrWarning, match="en.yaml:2:5: wyoming-vosk's 'out'"):
        graph = graph_of(tmp_path, text, "en.yaml")
    assert meaning(graph, "sleep")[1] == {"out": "lights off"}
    assert meaning(graph, "go")[1] == {}
    with pytest.raises(GrammarError, match="the key 'in' is missing"):
        graph_of(tmp_path, "sentences:\n  - out: go\n", "en.yaml")
