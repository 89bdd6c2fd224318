import math

import pytest

from edge_asr import EdgeAsrWarning, GrammarError
from edge_asr._language import perplexity
from tests.support.graphs import cost_of, graph_of
from tools.benchmarks.meaning import meaning

MODEL = """Written by some other tool, whose data begin at \\data\\

\\data\\
ngram  1=  6
ngram 2=3
ngram 3=1

\\1-grams:
-99 <s> -0.2
-0.6\t</s>
-1.0 <unk>
-0.5 GO\t-0.3
-0.7 LEFT 0.1
-9e-1 NEW+YORK -0.4

\\2-grams:
-0.1 <s> GO
-0.3 GO LEFT -0.25
-0.2 LEFT </s>

\\3-grams:
-0.05 GO GO LEFT

\\end\\
"""


@pytest.mark.parametrize(
    ("sentence", "log10"),
    [
        ("GO LEFT", -0.1 - 0.3 + (-0.25 - 0.2)),
        ("LEFT GO", (-0.2 - 0.7) + (0.1 - 0.5) + (-0.3 - 0.6)),
        ("GO GO LEFT", -0.1 + (-0.3 - 0.5) - 0.05 + (-0.25 - 0.2)),
        ("NEW YORK", (-0.2 - 0.9) + (-0.4 - 0.6)),
    ],
)
def test_paths_cost_what_the_model_says(tmp_path, sentence, log10):
    graph = graph_of(tmp_path, MODEL, "model.lm")
    assert cost_of(graph, sentence) == pytest.approx(-log10 * math.log(10))
    words = sentence.lower().split()
    assert perplexity(graph, [words]) == pytest.approx(10 ** (-log10 / (len(words) + 1)))


def test_only_speech_becomes_words(tmp_path):
    graph = graph_of(tmp_path, MODEL, "model.lm")
    assert graph.is_ngram and set(graph.places) == {"GO", "LEFT", "NEW", "YORK"}
    assert graph.places["LEFT"].endswith("model.lm:13:6")
    assert not meaning(graph, "YORK")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\end\\\n", "", "24:1: the model is cut short"),
        ("-0.5 GO", "0.5 GO", "12:1: '0.5' is not a base-10 logarithm"),
        ("LEFT 0.1", "LEFT nan", "13:1: 'nan' is not"),
        ("<s> GO", "<s> STOP", "17:1: 'STOP' is not among the 1-grams"),
        ("GO GO LEFT", "GO", "22:1: expected a probability, 3 word"),
        ("2=3", "2=3000000", "5:1: a model may have at most 2,000,000"),
    ],
)
def test_errors(tmp_path, old, new, message):
    with pytest.raises(GrammarError, match=message):
        graph_of(tmp_path, MODEL.replace(old, new), "m.arpa")


def test_a_wrong_count_is_a_warning(tmp_path):
    with pytest.warns(EdgeAsrWarning, match="declares 4 2-grams but has 3"):
        graph_of(tmp_path, MODEL.replace("2=3", "2=4"), "m.arpa")
