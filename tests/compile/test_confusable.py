import warnings

import pytest

from edge_asr._compile.confusable import warn_of_confusable
from edge_asr._compile.pronounce import pronounce
from edge_asr._language import read_grammar
from tests.support.toy_tying import ToyTying, toy_model


def complaints(tmp_path, text):
    (tmp_path / "g").write_text(text)
    graph = read_grammar(tmp_path / "g")
    pronunciations = pronounce(graph, toy_model(ToyTying()), None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_confusable(graph, pronunciations)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("turn right\nturn write\nturn left", '"turn right" and "turn write"'),
        ("a nice house\nan ice house", '"a nice house" and "an ice house"'),
        ("start the fan\nstart the van", '"start the fan" and "start the van"'),
        ("public <a> = buy flour now; public <b> = buy flower now;", '"buy flour now" and "buy f'),
        ("public <a> = call (jon | john) {name} now;", '"call john now" and "call jon now"'),
        ("public <a> = (mail {to:post} | male {to:man})+;", '"mail" and "male"'),
    ],
)
def test_names_a_pair_of_whole_commands_once(tmp_path, text, pair):
    (message,) = complaints(tmp_path, text)
    assert pair in message
    assert message.startswith(f"{tmp_path / 'g'}:")


@pytest.mark.parametrize(
    "text",
    [
        "yes\nno\nup\ndown\nleft\nright\non\noff\nstop\ngo",
        "turn right now\nwrite it down",
        "public <a> = set [it] [to] (-1000..1000000) {level} [percent];",
        "public <a> = go (to | too | two) bed; public <b> = stop;",
        "public <a> = paint it (gray {color:grey} | grey {color:grey});",
        "public <a> = " + "(go | stop | left) {x} " * 40 + ";",
    ],
)
def test_is_quiet_when_sound_or_meaning_leaves_no_doubt(tmp_path, text):
    assert complaints(tmp_path, text) == []


def test_gives_a_few_warnings_at_most(tmp_path):
    text = "see sea be bee no know hi high one won two too for four eight ate".replace(" ", "\n")
    assert len(complaints(tmp_path, text)) == 5
