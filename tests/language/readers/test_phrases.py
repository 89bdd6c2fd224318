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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.txt", "1. lights on\n2) stop"),
        ("p.txt", "1.lights on\n(2) stop"),
        ("p.txt", "a) lights on\nb) stop"),
        ("p.txt", "- [x] lights on\n- [ ] stop"),
        ("p.txt", "// mine\nlights on  # main\n=====\nstop\t# all"),
        ("p.csv", 'Phrase\n"lights on"\nstop'),
        ("p.csv", "lights on,,\n,,\nstop,,"),
    ],
)
def test_what_surrounds_a_phrase_is_not_said(tmp_path, name, text):
    assert sentences(graph_of(tmp_path, text, name)) == {"lights on", "stop"}


@pytest.mark.parametrize(
    ("text", "said", "warning"),
    [
        ("lights on # main", {"lights on"}, "1:11: what follows '#'"),
        ("go\n1. lights on", {"go", "lights on"}, "2: '1.' is taken for numbering"),
        ("1 go\n2 stop", {"1 go", "2 stop"}, "1: each line's number is said"),
        ("go\tMOVE\nstop\tHALT", {"go", "stop"}, "1: 'MOVE' and the rest of its column"),
        ("Kitchen:\ngo", {"Kitchen", "go"}, "1:8: .* a heading begins with #"),
        ("go = move", {"go = move"}, "1:4: '=' is plain text"),
    ],
)
def test_a_doubtful_line_is_pointed_out(tmp_path, text, said, warning):
    with pytest.warns(EdgeAsrWarning, match=f"p.txt:{warning}"):
        assert sentences(graph_of(tmp_path, text, "p.txt")) == said


@pytest.mark.filterwarnings("error")
def test_numbers_and_signs_that_are_said_stay(tmp_path):
    text = '"press # now"\npress #\nlamp #2\n2.5 cups\n7:30 alarm\n10 - 20'
    expected = {"press # now", "press #", "lamp #2", "2.5 cups", "7:30 alarm", "10 20"}
    assert sentences(graph_of(tmp_path, text, "p.txt")) == expected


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
