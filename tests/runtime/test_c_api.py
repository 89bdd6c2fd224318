"""What only a C caller can do."""

import numpy as np
import pytest
from edge_asr._native import ffi, lib

from edge_asr._runtime.decoder import Decoder, arena_size
from tests.support.toy import say, toy_blob

NULL = ffi.NULL


@pytest.fixture(scope="module")
def blob(tmp_path_factory):
    rules = "public <mix> = mix (red tan){colors} (1..9){parts};"
    return toy_blob(tmp_path_factory.mktemp("toy"), rules, max_tokens=20, max_history=30)


def feed(handle, audio):
    buffer = ffi.from_buffer("int16_t[]", audio)
    place, left = ffi.new("int16_t **", buffer), ffi.new("size_t *", len(audio))
    return lib.easr_feed(handle, place, left), left[0]


def test_init_checks_its_memory(blob):
    size, handle = arena_size(blob), ffi.new("easr_decoder **")
    whole = len(blob)
    owner = ffi.new("uint64_t[]", size // 8 + 1)
    arena, shifted = ffi.cast("char *", owner), ffi.from_buffer(b"\0" + blob)

    def init(arena=arena, size=size, blob=blob, length=whole, nbest=1):
        return lib.easr_init(handle, arena, size, blob, length, nbest)

    assert init() == lib.EASR_OK
    assert init(size=size - 1) == lib.EASR_ERROR_ARENA
    assert handle[0] == NULL
    assert init(nbest=2) == lib.EASR_ERROR_ARENA
    assert init(arena=arena + 4) == init(blob=shifted + 1) == lib.EASR_ERROR_ALIGNMENT
    assert init(arena=NULL) == init(blob=NULL) == init(nbest=0) == lib.EASR_ERROR_ARGUMENT
    assert init(length=0) == lib.EASR_ERROR_NOT_BLOB


@pytest.mark.parametrize("nbest", [1, 4])
def test_a_decoder_stays_in_its_arena_and_needs_no_zeros(blob, nbest):
    size, handle = arena_size(blob, nbest), ffi.new("easr_decoder **")
    memory = np.full(size + 4096, 0xA5, np.uint8)
    arena = ffi.from_buffer(memory)
    assert lib.easr_init(handle, arena + 2048, size, blob, len(blob), nbest) == lib.EASR_OK
    assert feed(handle[0], say(0.5, "mix red tan six", 1.0))[0] == 1
    assert (memory[:2048] == 0xA5).all() and (memory[-2048:] == 0xA5).all()


def test_feeding_stops_at_a_result_and_text_is_cut_to_fit(blob):
    decoder = Decoder(blob)
    assert lib.easr_get_result(decoder.handle, 0) == NULL
    ready, left = feed(decoder.handle, say(0.5, "mix red tan six", 1.0))
    assert ready == 1 and 10000 < left < 16000
    result, text = lib.easr_get_result(decoder.handle, 0), ffi.new("char[]", b"#" * 9)
    assert lib.easr_result_text(result, text, 7) == len("mix red tan six")
    assert ffi.buffer(text)[:9] == b"mix re\0##"
    assert lib.easr_result_slot_text(result, 0, text, 3) == len("red tan")
    assert ffi.string(text) == b"re"
    number = ffi.new("int32_t *")
    assert (lib.easr_result_slot_number(result, 1, number), number[0]) == (lib.EASR_OK, 6)
    assert lib.easr_result_slot_number(result, 0, number) == lib.EASR_ERROR_ABSENT
    assert lib.easr_result_slot_text(result, 7, text, 9) == lib.EASR_ERROR_ABSENT
    assert ffi.string(lib.easr_result_word(result, 3, NULL, NULL, NULL)) == b"six"
    for beyond in (-1, 4):
        assert lib.easr_result_word(result, beyond, NULL, NULL, NULL) == NULL
        assert lib.easr_get_result(decoder.handle, beyond) == NULL


def test_bad_arguments_are_errors(blob):
    decoder = Decoder(blob)
    statuses = [
        lib.easr_set(decoder.handle, 99, 1),
        lib.easr_set(decoder.handle, lib.EASR_THRESHOLD, lib.EASR_CERTAIN + 1),
        lib.easr_set(decoder.handle, lib.EASR_LONGEST_MS, 0),
        lib.easr_set(decoder.handle, lib.EASR_IDLE_GATE, 2),
        lib.easr_activate(decoder.handle, 1, True),
        lib.easr_count(decoder.handle, 99),
        lib.easr_feed(decoder.handle, ffi.new("int16_t **"), ffi.new("size_t *", 1)),
        lib.easr_feed(NULL, NULL, NULL),
        lib.easr_set(NULL, 0, 0),
        lib.easr_activate(NULL, 0, 0),
        lib.easr_reset(NULL),
        lib.easr_finish(NULL),
        lib.easr_result_reason(NULL),
        lib.easr_result_intent(NULL),
        lib.easr_result_text(NULL, NULL, 0),
        lib.easr_result_slot_number(NULL, 0, NULL),
    ]
    assert statuses == [lib.EASR_ERROR_ARGUMENT] * len(statuses)


def test_every_error_has_its_own_text():
    texts = {ffi.string(lib.easr_error_text(code)) for code in range(lib.EASR_ERROR_ABSENT - 5, 5)}
    assert len(texts) == 2 - lib.EASR_ERROR_ABSENT
