import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._language import perplexity
from tests.support.graphs import graph_of, sentences
from tools.benchmarks.meaning import meaning


def test_a_typed_list_keeps_spelling_and_drops_punctuation(tmp_path):
    text = (
        '# lights\n\n  Turn on the TV.\r\n- "What\'s up?"\nwake me at 7 a.m.\t\nyes,please\n...\n'
    )
    graph = graph_of(tmp_path, text, "p.txt")
    assert sentences(graph) == {"Turn on the TV", "What's up", "wake me at 7 a.m.", "yes please"}
    assert meaning(graph, "What's up") == (None, {})
    assert graph.places["What's"].endswith("p.txt:4:4")


def test_beginnings_and_endings_are_shared(tmp_path):
    graph = graph_of(tmp_path, "turn on the fan\nturn off the fan\nturn on the fan", "p.txt")
    assert [len(arcs) for arcs in graph.arcs] == [1, 2, 1, 1, 0]


def test_grammar_syntax_in_a_list_is_pointed_out(tmp_path):
    with pytest.warns(EdgeAsrWarning, match="p.txt:2:4: .* need JSGF"):
        graph_of(tmp_path, "go\non | off", "p.txt")


@pytest.mark.parametrize("text", ["path\ttext\na.wav\tstop", "id,path,text", '{"path": "a.wav"}'])
def test_a_manifest_is_not_read_as_phrases(tmp_path, text):
    with pytest.raises(GrammarError, match="looks like a manifest"):
        graph_of(tmp_path, text, "p.txt")
    assert sentences(graph_of(tmp_path, "path, please", "p.txt")) == {"path please"}


def test_an_empty_list_is_refused(tmp_path):
    with pytest.raises(GrammarError, match="nothing that can be said"):
        graph_of(tmp_path, "# none yet\n", "p.txt")


def test_perplexity_is_the_mean_choice_of_next_word(tmp_path):
    graph = graph_of(tmp_path, "public <a> = go (1..9) {n} | go Home; public <b> = stop;")
    said = [["go", "five"], ["GO", "home"], ["not", "allowed"]]
    assert perplexity(graph, said) == pytest.approx((2 * 10 * 1) ** (1 / 3))
    assert perplexity(graph, [["go"]]) is None


def test_perplexity_follows_weights(tmp_path):
    graph = graph_of(tmp_path, "public <r> = /3/ yes | /1/ no;")
    assert perplexity(graph, [["no"]]) == pytest.approx(4**0.5, rel=1e-3)


def test_a_pocketsphinx_keyword_list(tmp_path):
    text = "lamp on /1e-20/\nlamp off/1E+5/ \nstop\t/ 0.5 /\non/off\n"
    with pytest.warns(EdgeAsrWarning, match="k:1:9: PocketSphinx's thresholds are ignored"):
        assert sentences(graph_of(tmp_path, text, "k")) == {"lamp on", "lamp off", "stop", "on/off"}
    with pytest.raises(GrammarError, match="k:2:6: a threshold is a number"):
        graph_of(tmp_path, "go /1e-5/\nstop /1e-/\n", "k")
