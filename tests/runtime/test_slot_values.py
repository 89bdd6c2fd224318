"""What the C runtime makes of typed slots, lists and skip phrases."""

import pytest
from edge_asr._native import ffi, lib

from edge_asr import Recognizer
from edge_asr._compile.blob import unpack_graph
from edge_asr._language import read_grammar
from edge_asr._language.tags import DIGITS, Tag, TagKind
from edge_asr._runtime.decoder import Decoder
from tests.support.toy import pack, say, spell_out, toy_blob
from tests.support.values import BUILT_IN, TYPES


def spoken(text):
    return say(0.2, *(part for word in text.split() for part in (word, 0.06)), 0.2)


@pytest.fixture(scope="module")
def types():
    return Recognizer(pack(spell_out(read_grammar(TYPES)), max_history=400), threshold=0)


@pytest.mark.parametrize(("text", "value"), BUILT_IN)
def test_built_in_values(types, text, value):
    result = types.recognize(spoken(text))
    assert (result.text, repr(result.slots)) == (text, repr({"v": value}))


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    rules = """import <edge_asr.en.*>;
        public <r> = <NULL> {v:all} go (and <item> {v[]})* [just (1..9) {v}];
        <item> = red | 1..8 | (-2.00..-0.01) | at: half:0.5!float | nine:nein;
        public <d> = dial <digits> {v};"""
    return toy_blob(tmp_path_factory.mktemp("toy"), rules)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("go", "all"),
        ("go and red", ["red"]),
        ("go and two and red and at half and minus one point five", [2, "red", 0.5, -1.5]),
        ("go and red and nine just four", 4),
    ],
)
def test_lists(mixed, text, value):
    assert Recognizer(mixed, threshold=0).recognize(spoken(text)).slots == {"v": value}


def c_result(blob, text):
    decoder = Decoder(blob)
    decoder.set(lib.EASR_SINGLE_UTTERANCE, 1)
    decoder.set(lib.EASR_THRESHOLD, 0)
    decoder.feed(spoken(text))
    assert lib.easr_finish(decoder.handle) == 1
    return decoder, lib.easr_get_result(decoder.handle, 0)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("go and red and minus point oh five", b"-0.05"),
        ("go and minus two", b"-2.0"),
        ("go and at half", b"0.5"),
        ("dial one two double three", b"1233"),
    ],
)
def test_the_first_calls_give_the_last_value_as_text_cut_like_snprintf(mixed, text, written):
    _decoder, result = c_result(mixed, text)
    assert lib.easr_result_slot_number(result, 0, ffi.new("int32_t *")) == lib.EASR_ERROR_ABSENT
    for size in range(1, 8):
        buffer = ffi.new("char[]", b"#" * 8)
        assert lib.easr_result_slot_text(result, 0, buffer, size) == len(written)
        assert ffi.string(buffer) == written[: size - 1]
        assert ffi.buffer(buffer)[size:8] == b"#" * (8 - size)


def test_values_by_index(mixed):
    _decoder, result = c_result(mixed, "go and minus one point five and two")
    number, decimals = ffi.new("int32_t *"), ffi.new("int *")

    def value(slot, index):
        status = lib.easr_result_value_number(result, slot, index, number, decimals)
        return status or (number[0], decimals[0])

    absent = lib.EASR_ERROR_ABSENT
    assert [value(0, index) for index in range(-1, 3)] == [absent, (-150, 2), (2, 0), absent]
    assert (value(1, 0), lib.easr_result_slot_count(result, 1)) == (absent, 0)
    assert lib.easr_result_value_text(result, 0, 1, ffi.NULL, 0) == absent
    for call in lib.easr_result_slot_count, lib.easr_result_slot_is_list:
        assert call(ffi.NULL, 0) == lib.EASR_ERROR_ARGUMENT
    assert lib.easr_result_value_number(result, 0, 0, number, ffi.NULL) == lib.EASR_ERROR_ARGUMENT


def test_the_host_reads_forms_back(mixed):
    labels = [edge.label for edges in unpack_graph(mixed).edges for edge in edges if edge.label]
    tags = {tag for label in labels for tag in label.tags}
    assert {Tag(TagKind.NUMBER, "v", 0, DIGITS), Tag(TagKind.FIXED, "v", 5, 1, True)} <= tags
