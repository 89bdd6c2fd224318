"""The C trellis against dense matrices, and the graph of a transcript against a listing."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.transcript import PAUSE, GraphBuilder
from edge_asr._acoustics.tying import ANY, SILENCE, chains
from tests.support.toy import toy_model

SPOKEN = {"ab": [("a", "b"), ("a", "c", "b")], "c": [("c",), ("b",)], "ca": [("c", "a")]}
TYING = chains("phones", {"a": 2, "b": 1, "c": 2}, first_state=2)
STATES = 7


def model_with(scores, stay):
    return replace(toy_model(), tying=TYING, scores=scores, stay=stay, silence_states=2)


def random_case(seed):
    rng = np.random.default_rng(seed)
    scores = np.log(rng.dirichlet(np.ones(8), (STATES, 3))).astype(np.float32)
    model = model_with(scores, rng.uniform(0.2, 0.8, STATES).astype(np.float32))
    return model, rng.integers(0, 8, (30, 3)).astype(np.uint8)


def successors(graph, node):
    links = graph.links[graph.first_link[node] : graph.first_link[node + 1]].tolist()
    return links or ([] if graph.is_final[node] else [node + 1])


def reference(model, graph, codes, scale, join):
    """Log forward and backward tables, and the moves between nodes. `join` sums or maximises."""
    stay = model.stay[graph.states].astype(float)
    moves = np.diag(stay)
    for node in range(len(stay)):
        moves[node, successors(graph, node)] = 1 - stay[node]
    with np.errstate(divide="ignore"):
        moves, entry, final = (
            np.log(moves),
            np.log(1.0 * graph.is_entry),
            np.log(1.0 * graph.is_final),
        )
    heard = scale * model.frame_scores(codes)[:, graph.states].astype(float)
    forward, backward = [entry + heard[0]], [final]
    for frame in range(1, len(codes)):
        forward.append(join(forward[-1][:, None] + moves, axis=0) + heard[frame])
        backward.insert(0, join(moves + heard[-frame] + backward[0], axis=1))
    return np.array(forward), np.array(backward), moves, heard


@pytest.mark.parametrize(
    ("seed", "scale", "in_context"), [(0, 1, False), (1, 0.3, True), (2, 1, True)]
)
def test_forward_backward_equals_the_reference(seed, scale, in_context):
    model, codes = random_case(seed)
    found = Aligner(model, SPOKEN, scale, in_context).align(["ab", "c", "ca"], codes)
    forward, backward, moves, heard = reference(model, found.graph, codes, scale, logsumexp)
    total = logsumexp(forward[-1] + backward[-1])
    assert found.log_likelihood == pytest.approx(total, abs=1e-3)

    expected = np.exp(forward + backward - total)
    posteriors = np.zeros_like(expected)
    posteriors[found.frames, found.nodes] = found.weights
    assert (expected.max(axis=1) < 0.9).any()
    assert np.allclose(posteriors, np.where(expected > 0.005, expected, 0), atol=1e-4)

    stays = np.exp(forward[:-1] + np.diag(moves) + heard[1:] + backward[1:] - total)
    assert np.allclose(found.visits, expected.sum(axis=0) - stays.sum(axis=0), atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_viterbi_finds_a_path_with_the_best_score(seed):
    model, codes = random_case(seed)
    found = Aligner(model, SPOKEN, in_context=seed > 1).align(["ab", "c", "ca"], codes, True)
    forward, backward, moves, heard = reference(model, found.graph, codes, 1, np.max)
    best, path = np.max(forward[-1] + backward[-1]), found.nodes
    assert found.frames.tolist() == list(range(len(codes)))
    assert found.graph.is_entry[path[0]] and found.graph.is_final[path[-1]]
    score = heard[found.frames, path].sum() + moves[path[:-1], path[1:]].sum()
    assert score == pytest.approx(best, abs=1e-3)
    assert found.log_likelihood == pytest.approx(best, abs=1e-3)
    assert np.flatnonzero(found.visits).tolist() == np.unique(path).tolist()


def align_plain_states(words, states, mismatch=-9):
    """Each state expects the code of its own number."""
    scores = np.where(np.eye(STATES, 8), 0, mismatch).astype(np.float32)[:, None]
    aligner = Aligner(model_with(scores, np.full(STATES, 0.5, np.float32)), SPOKEN)
    return aligner.align(words, np.array(states, np.uint8).reshape(-1, 1), best_path=True)


@pytest.mark.parametrize(
    ("states", "words"),
    [
        ([2, 3, 4, 5, 6], [0, 0, 0, 1, 1]),
        ([0, 2, 3, 4, 0, 0, 5, 6, 0], [-1, 0, 0, 0, -1, -1, 1, 1, -1]),
        ([2, 3, 5, 6, 4, 0, 4], [0, 0, 0, 0, 0, -1, 1]),
    ],
    ids=["no pause", "pauses", "other pronunciations"],
)
def test_the_audio_chooses_the_pauses_and_pronunciations(states, words):
    found = align_plain_states(["ab", "c"], states)
    assert found.states.tolist() == states
    assert found.words.tolist() == words


def test_a_pause_is_the_best_kind_of_silence():
    first, second = (align_plain_states(["c"], [kind, 5, 6, kind]) for kind in (0, 1))
    assert second.states.tolist() == [0, 5, 6, 0]
    assert second.log_likelihood == pytest.approx(first.log_likelihood)


def test_too_few_frames_have_no_alignment():
    assert align_plain_states(["ca"], [5, 6, 2, 3]) is not None
    assert align_plain_states(["ca"], [5, 6, 2]) is None
    assert align_plain_states(["ca"], []) is None


def test_a_path_far_outside_the_first_beam_is_still_found():
    found = align_plain_states(["ca", "ca"], [0] * 8, mismatch=-30)
    assert found.states.tolist() == [5, 6, 2, 3] * 2


def paths(graph, node):
    if graph.is_final[node]:
        yield [node]
    for after in successors(graph, node):
        yield from ([node, *rest] for rest in paths(graph, after))


@pytest.mark.parametrize("in_context", [False, True])
@pytest.mark.parametrize("words", [[], ["c"], ["ab", "c", "c", "ca"]])
def test_the_graph_holds_each_way_of_saying_the_words_once(words, in_context):
    builder = GraphBuilder(TYING, SPOKEN, in_context)
    graph = builder.build(words)
    found = []
    for path in (p for entry in np.flatnonzero(graph.is_entry) for p in paths(graph, entry)):
        places = [builder.places[graph.places[node]] for node in path]
        found.append([place.context[:3] for place in places if place.position == 0])

    pause = [(), (SILENCE,)]
    choices = [pause, *(options for word in words for options in (SPOKEN[word], pause))]
    expected = []
    for units in filter(None, (sum(parts, ()) for parts in product(*choices))):
        around = [SILENCE, *units, SILENCE] if in_context else [ANY] * (len(units) + 2)
        triples = zip(around, units, around[2:], strict=False)
        expected.append([PAUSE.context[:3] if t[1] == SILENCE else t for t in triples])
    assert sorted(found) == sorted(expected)
