"""Written models are judged through `arpa`, a reader that shares no code with ours."""

import math
import random

import pytest

from edge_asr import EdgeAsrError
from edge_asr._language import perplexity, read_grammar
from edge_asr._language.ngram.classes import find_classes
from edge_asr._language.ngram.clusters import cluster_sentences
from edge_asr._language.readers.arpa import format_arpa, parse_arpa
from tests.support.cli import run_cli
from tests.support.graphs import sentences
from tests.support.require import require_module
from tools.benchmarks.meaning import meaning

arpa = require_module("arpa")


def load(path):
    return arpa.loadf(str(path))[0]


def assert_normalised(model, lines):
    words = [word for word in model.vocabulary() if word != "<s>"]
    for line in lines:
        said = ("<s>", *line.split())
        for end in range(1, len(said) + 1):
            history = said[max(0, end - model.order() + 1) : end]
            assert sum(model.p((*history, word)) for word in words) == pytest.approx(1, abs=1e-4)


def outside_perplexity(path, lines):
    model = load(path)
    return 10 ** (-sum(map(model.log_s, lines)) / sum(len(line.split()) + 1 for line in lines))


def own_perplexity(path, lines, keep=1.0):
    return perplexity(read_grammar(path, keep=keep), [line.split() for line in lines])


@pytest.mark.parametrize(
    "options", [{"order": 1}, {"order": 2}, {"order": 3}, {"order": 4}, {"classes": 5}], ids=str
)
def test_probabilities_sum_to_one_and_agree_with_another_reader(make, commands, options):
    path = make(commands, **options)
    lines = ["dim the hall", "music the skip", "pause some rock music", "the the the"]
    assert_normalised(load(path), lines)
    assert own_perplexity(path, lines) == pytest.approx(outside_perplexity(path, lines))


def test_a_thousand_words_agree_with_another_reader(make):
    rng = random.Random(0)
    words = [f"w{n}" for n in range(1000)]
    lines = [" ".join(rng.choices(words, [1 / n for n in range(1, 1001)], k=8)) for _ in range(400)]
    path = make([*lines[:350], " ".join(words)])
    assert own_perplexity(path, lines[300:]) == pytest.approx(outside_perplexity(path, lines[300:]))


def test_witten_bell_by_hand(make):
    model = load(make(["a b", "a b", "a c"], order=2))
    assert model.p("a b") == pytest.approx((2 + 2 * 2 / 9) / (3 + 2), rel=1e-4)
    assert model.p("a a") == pytest.approx(2 / (3 + 2) * 3 / 9, rel=1e-4)


def test_each_word_gets_its_usual_spelling(make):
    graph = read_grammar(make(["Stop the TV.", "<s> please stop </s> (clip-2)", "The TV, the tv!"]))
    assert set(graph.places) == {"stop", "the", "TV", "please"}


def test_pruning_drops_what_matters_least(make, commands, tmp_path):
    path = make(commands)
    shares = (1, 0.5, 0.1, 0)
    sizes = [sum(map(len, read_grammar(path, keep=keep).arcs)) for keep in shares]
    scores = [own_perplexity(path, commands, keep) for keep in shares]
    assert sizes == sorted(set(sizes), reverse=True) and scores == sorted(scores)
    pruned = parse_arpa(path.read_text(), "")[0].pruned(0.1)
    assert ("music", "</s>") in pruned.probabilities
    (tmp_path / "pruned.arpa").write_text(format_arpa(pruned))
    assert_normalised(load(tmp_path / "pruned.arpa"), commands[::5])


def test_word_pairs_allow_only_what_was_seen(make):
    path = make(["fan on", "lamp on now", "lamp off"], word_pair=True)
    assert sentences(read_grammar(path)) == {
        "fan on",
        "fan on now",
        "lamp on",
        "lamp on now",
        "lamp off",
    }
    assert own_perplexity(path, ["fan on"]) == pytest.approx(outside_perplexity(path, ["fan on"]))
    assert load(path).s("fan on") == pytest.approx(1 / 2 * 1 * 1 / 2, rel=1e-4)


def test_listed_classes_bring_in_words_and_phrases(make, tmp_path):
    classes = tmp_path / "classes.txt"
    classes.write_text("# places\nroom: Hall, living room, attic\n")
    lines = ["dim the hall", "leave living room", "the end"]
    pairs = read_grammar(make(lines, word_pair=True, classes=classes))
    assert meaning(pairs, "leave attic") and meaning(pairs, "dim the living room")
    assert not meaning(pairs, "leave the end")
    model = load(make(lines, classes=classes))
    assert model.s("leave attic") > 2 * model.s("dim attic")
    assert_normalised(model, ["leave attic"])


def test_found_classes_group_words_of_like_use(make, commands):
    classes = find_classes([tuple(line.split()) for line in commands], 7)
    for group in "dim light darken", "hall porch attic garage", "jazz rock folk soul":
        assert sorted(classes.members(*classes.names(group.split()[:1]))) == sorted(group.split())
    unseen = ["dim the hall", "play some jazz music"]
    plain = own_perplexity(make(commands), unseen)
    assert own_perplexity(make(commands, classes=7), unseen) < 0.95 * plain


def test_mixing_is_linear_across_vocabularies_and_case(make):
    other = make(["FAN ON", "FAN OFF"], "other", order=2)
    own = load(make(["lamp on", "fan on"], "own", order=2))
    mixed = load(make(["lamp on", "fan on"], order=2, mix=other, mix_weight=0.25))
    expected = 0.75 * own.p("fan on") + 0.25 * load(other).p("FAN ON")
    assert mixed.p("fan on") == pytest.approx(expected, rel=1e-4)
    assert_normalised(mixed, ["lamp OFF fan"])


def test_the_fitted_weight_follows_how_well_the_other_text_fits(make, commands, tmp_path):
    def weight(lines):
        (tmp_path / "other.txt").write_text("\n".join([*lines, "marker"]))
        alone = load(make([*lines, "marker"], "alone")).p("marker")
        return load(make(commands[::2], mix=tmp_path / "other.txt")).p("marker") / alone

    assert weight(["nothing in common"]) < 0.2 < 0.5 < weight(commands)


def test_clusters_split_topics_evenly_and_each_model_keeps_every_word(make, commands):
    clusters = cluster_sentences([tuple(line.split()) for line in commands], 2)
    assert sorted(sum("music" in s for s in cluster) for cluster in clusters) == [0, 11]
    paths = make(commands, clusters=2)
    assert [path.name for path in paths] == ["model-1.arpa", "model-2.arpa"]
    general = own_perplexity(make(commands), commands[:11])
    lower, higher = sorted(own_perplexity(path, commands[:11]) for path in paths)
    assert lower < general < higher < math.inf


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["", "# nothing"], {}, "no sentences found"),
        (["#JSGF V1.0;", "public <a> = b;"], {}, "sentences are needed"),
        (["go"], {"order": 6}, "from 1 to 5"),
        (["go"], {"clusters": 2}, "from 1 to 1"),
        (["go"], {"mix_weight": 0.5}, "needs something to mix"),
        (["go", "on"], {"word_pair": True, "clusters": 2}, "no probabilities"),
    ],
)
def test_errors(make, lines, options, message):
    with pytest.raises(EdgeAsrError, match=message):
        make(lines, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [("a b c", "1:1: a class is written"), ("x: a\ny: b, A", "2:1: 'a' is already")],
)
def test_class_file_errors(make, tmp_path, text, message):
    (tmp_path / "classes.txt").write_text(text)
    with pytest.raises(EdgeAsrError, match=message):
        make(["a b"], classes=tmp_path / "classes.txt")


def test_command_reads_a_manifest_and_spares_its_input(tmp_path):
    manifest = tmp_path / "clips.tsv"
    manifest.write_text("path\ttext\na.wav\tfan on\nb.wav\tfan off\n")
    done = run_cli("lm", manifest, "-o", tmp_path / "m.arpa", "--order", "2", "--classes", "2")
    assert (done.returncode, done.stdout) == (0, f"{tmp_path / 'm.arpa'}\n")
    assert load(tmp_path / "m.arpa").order() == 2
    done = run_cli("lm", manifest, "-o", manifest)
    assert done.returncode and "would overwrite" in done.stderr
