from dataclasses import replace

import numpy as np
import pytest
from edge_asr._native import lib

from edge_asr import ModelError, Recognizer
from edge_asr._compile.blob import describe_blob, resize_blob, unpack_graph
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._compile.blob.search_graph import NON_EMITTING, Edge, Label, SearchGraph
from edge_asr._language.tags import Tag, TagKind
from tests.support.reference_search import senone_costs
from tests.support.toy import pack, say, toy_blob, toy_graph, toy_model

RULES = "public <a> = /3/ add (1..20){n} | /1/ (bad){k:7} (cab){w}; public <b> = (be){t:x}+;"


@pytest.fixture
def blob(tmp_path):
    return toy_blob(tmp_path, RULES)


def test_the_graph_comes_back_as_it_was_packed(tmp_path):
    graph = toy_graph(tmp_path, RULES, wake="hey")
    back = unpack_graph(pack(graph))

    def rounded(edges):
        return {(target, round(cost * 16), label) for target, cost, label in edges}

    assert (back.states, back.intents) == (graph.states, graph.intents)
    assert (back.after_wake, back.finals) == (graph.after_wake, graph.finals)
    assert list(map(rounded, back.edges)) == list(map(rounded, graph.edges))


def test_the_description(tmp_path):
    graph = toy_graph(tmp_path, RULES)
    blob = pack(graph, table_bits=4)
    facts = describe_blob(blob)
    assert facts["blob_bytes"] == len(blob)
    assert (facts["intents"], sorted(facts["slots"])) == (["a", "b"], ["k", "n", "t", "w"])
    assert (facts["nodes"], facts["arcs"]) == (len(graph.states), sum(map(len, graph.edges)))
    assert facts["sections"]["TABL"] == facts["rows"] * 32 // 2


def test_tables_are_cut_to_the_states_in_use(tmp_path):
    rows = [
        describe_blob(toy_blob(tmp_path, "public <a> = zebra;", garbage_states=garbage_states))[
            "rows"
        ]
        for garbage_states in (0, 10, 26)
    ]
    assert rows == [8, 16, 32]


def test_resizing_equals_packing_again(tmp_path, blob):
    sizes = {"max_tokens": 50, "max_history": 70}
    assert resize_blob(blob, **sizes, stored_frames=128) == toy_blob(tmp_path, RULES, **sizes)


@pytest.mark.parametrize(("bits", "tolerance"), [(8, 0.05), (4, 0.5)])
def test_compressed_scores_stay_near_the_models(bits, tolerance):
    rng = np.random.default_rng(0)
    model = replace(toy_model(), scores=-rng.uniform(1, 12, (27, 4, 32)).astype(np.float32))
    codes = rng.integers(32, size=(200, 4), dtype=np.uint8)
    error = senone_costs(model, list(range(27)), codes, bits) / 16 + model.frame_scores(codes)
    assert np.sqrt(np.mean(error**2)) < tolerance


def test_any_cut_or_changed_byte_is_refused(tmp_path):
    blob = toy_blob(tmp_path, "public <a> = a;", garbage_states=0)
    for at in range(len(blob)):
        for damaged in blob[:at], blob[:at] + bytes([blob[at] ^ 1]) + blob[at + 1 :]:
            with pytest.raises(ModelError):
                describe_blob(damaged)


def test_a_newer_format_is_named(blob):
    with pytest.raises(ModelError, match="another format version"):
        Recognizer(blob[:4] + bytes([lib.EASR_FORMAT_VERSION + 1]) + blob[5:])


def test_unknown_sections_and_trailing_bytes_are_passed_over(blob):
    grown = join_sections({"XTRA": b"later"} | split_sections(blob)) + bytes(9)
    assert Recognizer(grown).recognize(say("add ten")).slots == {"n": 10}


@pytest.mark.parametrize(
    ("section", "word", "value"),
    [
        ("SETS", 0, 4096),  # more senones than the table holds
        ("SETS", 4, 0),  # no tokens
        ("SETS", 6, 0),  # no stored frames
        ("SCOR", 0, 0),  # no scale
        ("SCOR", 5, 4096 << 16 | 17),  # more units than it holds
        ("LABL", 0, 1),  # a word on the empty label
        ("GRPH", 0, 1 << 8),  # the start is an emitting state
        ("GRPH", 1, 2**29 + 1),  # an arc past the end
        ("GRPH", 1, 1 << 2 | 1),  # an arc to what is no node
        ("GRPH", 1, 1),  # a cycle of epsilon arcs
        ("GRPH", 1, 2**20 + 3),  # a label that is not there
        ("GRPH", -1, 1),  # no end
        ("LABL", 2, 2**20),
        ("LABL", 3, 2**20),
        ("TAGS", 0, 99),
        ("TAGS", 0, 99 << 16),  # an intent that is not there
        ("INTS", 0, 2**20),
    ],
)
def test_nonsense_under_a_good_checksum_is_refused(blob, section, word, value):
    sections = split_sections(blob)
    words = np.frombuffer(sections[section] + bytes(-len(sections[section]) % 4), "<u4").copy()
    words[word] = value
    with pytest.raises(ModelError, match="malformed"):
        describe_blob(join_sections(sections | {section: words.tobytes()}))


@pytest.mark.parametrize(
    ("edge", "message"),
    [
        (Edge(0), "without a sound"),
        (Edge(1, 0, Label((), "a\0b")), "NUL"),
        (Edge(1, 0, Label((Tag(TagKind.FIXED, "n", 2**31),))), "32 bits"),
    ],
)
def test_what_the_format_cannot_hold_is_refused(edge, message):
    with pytest.raises(ModelError, match=message):
        pack(SearchGraph([NON_EMITTING, 0], [[edge], []], {1: Edge(0)}, []))
