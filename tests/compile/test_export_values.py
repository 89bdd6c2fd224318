"""The enums of slot values."""

import re

import pytest

import edge_asr
from edge_asr._compile.export.c_text import string, value_enumerations
from edge_asr._compile.export.slot_values import slot_values
from tests.compile.test_export import STRICT, check
from tests.support.chords import chord_blob
from tests.support.require import require_tool
from tests.support.toy import say


@pytest.mark.parametrize(
    ("rules", "values"),
    [
        ("go (left | [far] right) {way} (1..3) {n}", {"way": ["far right", "left", "right"]}),
        ("(go (up | down) {way}) {all}", {"way": ["down", "up"], "all": ["go down", "go up"]}),
        ("go (left {way=port} | right {way=7} | back {way})", {"way": ["back", "port"]}),
        ("go (up | down) {way[]}+", {"way": ["down", "up"]}),
        ("go ((up | down)+) {way}", {}),
        ("go (one {n} | <GARBAGE> {n} now)", {"n": ["one"]}),
        ("go (<d> <d> <d>) {code}; <d> = a | b | c | d | e | f | g", {}),
    ],
)
def test_the_values_are_those_that_a_result_can_hold(rules, values):
    assert slot_values(edge_asr.compile(f"public <r> = {rules};")) == values


def test_decoys_skip_phrases_and_the_wake_phrase_add_no_value():
    rules = "skip please; public <r> = turn (on | off) {s} (the lamp) {it} | (start) {s} cleaning;"
    blob = edge_asr.compile(rules, wake="computer")
    assert slot_values(blob) == {"s": ["off", "on", "start"], "it": ["the lamp"]}


def test_any_texts_give_valid_c_and_stay_as_they_are(tmp_path):
    texts = ['"', "a\\", "??/", "*/", "$x", "é1", "点灯", "消灯", "%s", "b c", "two\nlines"]
    source = "#include <stdio.h>\n" + value_enumerations(
        {"a": texts, "A": texts, "a b": ["c"]}, "x"
    )
    source += f"\nint main(void) {{ fputs({' '.join(map(string, texts))}, stdout); }}\n"
    flags = ["-std=c99", *STRICT, "-xc", "-", "-o", tmp_path / "print"]
    check(require_tool("cc"), *flags, input=source.encode("ascii"))
    assert check(tmp_path / "print") == "".join(texts)


def test_a_result_gives_its_constant_even_from_a_later_blob(tmp_path):
    first = "public <r> = go (left | right) {way} (left | up) {then};"
    later = (
        "public <r> = stop (up) {more} | go (lefty | right) {way} (left | down) {then} (1..3) {n};"
    )
    edge_asr.export(chord_blob(tmp_path, first), tmp_path / "out")
    edge_asr.export(chord_blob(tmp_path, later), tmp_path / "out", prefix="later")
    (tmp_path / "out/app.c").write_text("""
        #include <stdio.h>
        #include "commands.h"
        #include "later.h"
        int main(void) {
            static commands_arena arena;
            static int16_t audio[200000];
            const int16_t *next = audio;
            size_t count = fread(audio, 2, 200000, stdin);
            easr_decoder *d;
            easr_init(&d, &arena, sizeof arena, later_blob, LATER_BLOB_BYTES, 1);
            while (easr_feed(d, &next, &count) > 0) {
                const int slots[] = {LATER_SLOT_WAY, LATER_SLOT_THEN, LATER_SLOT_N, LATER_SLOTS};
                for (int i = 0; i < 4; i++) {
                    printf("%d ", commands_value(d, easr_get_result(d, 0), slots[i], 0));
                }
            }
        }""")
    sources = (tmp_path / "out").glob("*.c")
    check(require_tool("cc"), *STRICT, "-DEASR_SCALAR_ONLY", *sources, "-o", tmp_path / "app")
    audio = say(0.4, "gorightleftone", 1.0, "goleftydownone", 1.0).tobytes()
    header = (tmp_path / "out/commands.h").read_text()
    known = dict(re.findall(r"COMMANDS_VALUE_(\w+) = (\d+)", header))
    expected = [known["WAY_RIGHT"], known["THEN_LEFT"], *["-8"] * 6]
    assert check(tmp_path / "app", input=audio).split() == expected
