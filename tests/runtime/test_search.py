from dataclasses import replace

import numpy as np
import pytest
from edge_asr._native import lib

from edge_asr import Recognizer
from edge_asr._acoustics.cepstra import FEATURES, cepstral_quantizer
from edge_asr._acoustics.settings import Settings
from edge_asr._compile.blob import describe_blob, table
from edge_asr._compile.blob.container import LIMITS, Limits, split_sections
from edge_asr._runtime.decoder import Decoder
from tests.support.reference_search import sentence_costs
from tests.support.toy import LETTERS, pack, say, toy_blob, toy_graph, toy_model

GRAMMARS = [
    "public <a> = (/3/ ab | /1/ c | /2/ ba)+;",
    "public <a> = [a] (bc | b | de){x} [f [g]]; public <b> = h (i | ij)* k;",
    "public <a> = ab | ac | bd | cab | dd | e f;",
]
WIDE_OPEN = Settings(beam=1e6, speech_penalty=2000, restart_penalty=1e6)


def random_model(rng, streams=4, codes=16, **settings):
    quantizer = cepstral_quantizer(
        [[feature] for feature in range(streams)],
        np.zeros(FEATURES),
        np.ones(FEATURES),
        stride=2,
        prior_means=np.zeros(14),
        prior_frames=1,
        codes=codes,
    )
    states = 45
    return replace(
        toy_model(),
        quantizer=quantizer,
        scores=-rng.uniform(0, 9, (states, streams, codes)).astype(np.float32),
        stay=rng.uniform(0.2, 0.9, states).astype(np.float32),
        garbage_states=np.arange(len(LETTERS) + 1, states, dtype=np.int32),
        silence_states=2,
        settings=replace(WIDE_OPEN, **settings),
    )


def random_codes(rng, model, frames=40):
    quantizer = model.quantizer
    return rng.integers(quantizer.codes, size=(frames, quantizer.streams), dtype=np.uint8)


def forced(blob, codes, nbest=1, simd=True):
    """Sentences with their whole costs, and the decoder's counters."""
    decoder = Decoder(blob, nbest)
    decoder.set(lib.EASR_SINGLE_UTTERANCE, True)
    decoder.set(lib.EASR_THRESHOLD, 0)
    decoder.set(lib.EASR_SIMD, simd)
    decoder.feed_codes(codes)
    base = decoder.garbage_score()
    counters = [decoder.count(counter) for counter in range(lib.EASR_SCORE_CHECKSUM + 1)]
    best = decoder.finish_single()
    return [(r.text, -r.score - base) for r in (best, *best.alternatives)], counters


@pytest.mark.parametrize("rules", GRAMMARS)
@pytest.mark.parametrize(("bits", "streams"), [(8, 4), (4, 16), (4, 3), (8, 16)])
def test_a_wide_beam_equals_the_unpruned_search(tmp_path, rules, bits, streams):
    graph, rng = toy_graph(tmp_path, rules), np.random.default_rng(streams + bits)
    for _ in range(3):
        model = random_model(rng, streams)
        codes = random_codes(rng, model)
        blob = pack(graph, model, table_bits=bits, max_history=2000)
        assert forced(blob, codes)[0] == sentence_costs(graph, model, codes, bits)
        assert forced(blob, codes, simd=False) == forced(blob, codes)


@pytest.mark.parametrize("rules", GRAMMARS)
def test_the_nbest_list_is_exact(tmp_path, rules):
    graph, rng = toy_graph(tmp_path, rules), np.random.default_rng(1)
    model = random_model(rng)
    codes = random_codes(rng, model, 30)
    found, _ = forced(pack(graph, model, max_history=2000), codes, nbest=5)
    expected = sentence_costs(graph, model, codes, 8, keep=5)
    assert len(dict(found)) == 5
    assert [cost for _, cost in found] == [cost for _, cost in expected]
    assert found[0] == expected[0]


def limits_of(blob):
    return Limits(*LIMITS.unpack_from(split_sections(blob)["SETS"]))


@pytest.mark.parametrize("bits", [4, 8])
def test_rows_scored_on_demand_cost_the_same(tmp_path, monkeypatch, bits):
    graph, rng = toy_graph(tmp_path, GRAMMARS[1]), np.random.default_rng(2)
    model = random_model(rng)
    codes = random_codes(rng, model)
    dense = pack(graph, model, table_bits=bits, garbage_states=3)
    monkeypatch.setattr(table, "_MOST_DENSE_SENONES", 0)
    sparse = pack(graph, model, table_bits=bits, garbage_states=3)
    assert limits_of(sparse).dense_senones < limits_of(dense).dense_senones
    assert forced(sparse, codes)[0] == forced(dense, codes)[0]


def test_summing_adds_the_probabilities_of_a_words_paths(tmp_path):
    graph, rng = toy_graph(tmp_path, "public <a> = abcd;"), np.random.default_rng(3)
    model = random_model(rng, streams=1, sum_paths=True)
    model = replace(model, scores=model.scores / 8 - 3 * (np.arange(45) < 2)[:, None, None])
    codes = random_codes(rng, model, 20)
    [(_, viterbi)] = sentence_costs(graph, model, codes, 8)
    [(_, summed)] = sentence_costs(
        graph, model, codes, 8, join=lambda a, b: -16 * np.logaddexp(-a / 16, -b / 16)
    )
    [(_, found)], _ = forced(pack(graph, model), codes)
    assert summed < viterbi - 3
    assert found == pytest.approx(summed, abs=0.3)


def test_a_run_of_three_equal_frames_can_count_as_one(tmp_path):
    graph, rng = toy_graph(tmp_path, GRAMMARS[0]), np.random.default_rng(4)
    model = random_model(rng, skip_repeats=2)
    codes = random_codes(rng, model, 20)
    found, counters = forced(pack(graph, model), codes.repeat(3, axis=0))
    assert found == sentence_costs(graph, model, codes, 8)
    assert counters[lib.EASR_AUDIO_MS] == 60 * 20


def test_history_is_reclaimed_without_harm(tmp_path):
    graph, rng = toy_graph(tmp_path, GRAMMARS[1]), np.random.default_rng(5)
    model = random_model(rng)
    codes = random_codes(rng, model, 150)
    assert forced(pack(graph, model, max_history=120), codes) == forced(
        pack(graph, model, max_history=60000), codes
    )


@pytest.mark.parametrize(
    ("limit", "counter"),
    [({"max_tokens": 24}, lib.EASR_TOKENS_FULL), ({"max_history": 20}, lib.EASR_HISTORY_FULL)],
)
def test_when_room_runs_out_the_best_path_survives(tmp_path, limit, counter):
    blob = toy_blob(tmp_path, "public <a> = dim (0..999){level};", **limit)
    codes = toy_model().quantizer.encode(say(0.3, "dim six hundred sixty", 0.3))
    [(text, _)], counters = forced(blob, codes)
    assert text == "dim six hundred sixty"
    assert counters[counter] > 0


def test_a_graph_of_more_than_65535_nodes(tmp_path):
    words = ["".join(w) for w in np.random.default_rng(6).choice(list(LETTERS), (900, 40))]
    blob = toy_blob(tmp_path, f"public <a> = {' | '.join(words)};")
    assert describe_blob(blob)["nodes"] > 2**16
    assert Recognizer(blob).recognize(say(0.2, words[-1], 0.2)).text == words[-1]


@pytest.mark.parametrize("parts", [(1.0,), ("zq",), (0.5, "get", 2.0), ("xyzzy", 1.0, "plugh")])
def test_a_forced_choice_is_always_a_whole_sentence(tmp_path, parts):
    blob = toy_blob(tmp_path, "public <a> = get the (red | green) cup now;", max_tokens=16)
    result = Recognizer(blob, threshold=0).recognize(say(*parts))
    assert result.text in ("get the red cup now", "get the green cup now")
    assert 0 <= result.start <= result.end <= len(say(*parts)) / 16000
