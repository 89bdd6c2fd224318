import gzip
import math

import pytest

from edge_asr import EdgeAsrWarning, GrammarError, compile
from edge_asr._language import perplexity, size_limit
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


def unigrams(*lines):
    return f"\\data\\\nngram 1={len(lines)}\n\\1-grams:\n" + "\n".join(lines) + "\n\\end\\\n"


def test_a_gzipped_model(tmp_path, monkeypatch):
    packed, file = gzip.compress(unigrams("-0.3 go", "-0.3 </s>").encode()), tmp_path / "m.lm.gz"
    file.write_bytes(packed)
    assert compile(file) == compile(unigrams("-0.3 go", "-0.3 </s>"))
    for data, cause in [
        (packed[:-9], "damaged or cut short"),
        (gzip.compress(b" " * 2000), "unpacks to more than"),
        (b"Trie Language Model\3", "convert it to ARPA"),
    ]:
        monkeypatch.setattr(size_limit, "MAX_FILE_BYTES", 1000)
        file.write_bytes(data)
        with pytest.raises(GrammarError, match=cause):
            compile(file)


@pytest.mark.parametrize("token", [",", "_", ".", "--", "▁"])
def test_a_token_that_is_not_spoken_is_left_out(token):
    with pytest.warns(EdgeAsrWarning, match="<grammar>:5:6: tokens that are not spoken"):
        blob = compile(unigrams("-0.5 go", f"-0.5 {token}", "-0.5 </s>"))
    assert blob == compile(unigrams("-0.5 go", "-0.5 </s>"))


@pytest.mark.parametrize("never", ["-99", "-99.999", "-inf"])
def test_a_model_that_never_ends_may_end_anywhere(tmp_path, never):
    graph = graph_of(tmp_path, unigrams("0 go", f"{never} </s>"), "m.arpa")
    assert cost_of(graph, "go go") == 0
