import io
import json
import zipfile
import zlib
from dataclasses import fields, replace

import numpy as np
import pytest

import edge_asr
from edge_asr import EdgeAsrError, ModelError
from edge_asr._acoustics import Model, load_model, save_model
from edge_asr._acoustics.archive import FORMAT_VERSION, pack_model, unpack_model
from edge_asr._acoustics.tying import ANY, Tying
from tests.support.chords import network_model
from tests.support.toy import toy_model


def full_model(base=None):
    """Uses every field."""
    base = base or toy_model()
    question = {"side": 2, "among": ["b", "<sil>"], "yes": 1, "no": {"chain": [2, 3]}}
    trees = base.tying.trees | {"a": {"chain": [question, 1]}}
    return replace(
        base,
        tying=Tying("phones", trees, {(("a", "b", ANY, "свет"), 1): 5}, uses_context=True),
        silence_states=2,
        settings=replace(base.settings, sum_paths=True, skip_repeats=2),
        pronunciations={"свет": [["a", "b"], ["c"]]},
        about={"seed": 7},
        rescorer={"means": np.arange(6.0).reshape(2, 3), "kind": np.array("segment")},
    )


@pytest.mark.parametrize("base", [toy_model, network_model])
def test_a_model_comes_back_as_it_was_saved(tmp_path, base):
    model = full_model(base())
    save_model(model, tmp_path / "m.eam")
    loaded = load_model(tmp_path / "m.eam")
    assert loaded.quantizer.pack() == model.quantizer.pack()
    for name in ("unit_kind", "trees", "detailed", "uses_context"):
        assert getattr(loaded.tying, name) == getattr(model.tying, name)
    assert np.allclose(loaded.scores, model.scores, rtol=1e-3, atol=1e-6)
    for name in {field.name for field in fields(Model)} - {"quantizer", "tying", "scores"}:
        np.testing.assert_equal(getattr(loaded, name), getattr(model, name))
    assert pack_model(loaded) == (tmp_path / "m.eam").read_bytes()


def test_every_truncation_and_every_altered_byte_is_refused():
    data = pack_model(full_model())
    for at in range(len(data)):
        altered = data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :]
        for damaged in (data[:at], altered):
            with pytest.raises(ModelError, match=r"^m\.eam: (not an \.eam|.*cut short or altered)"):
                unpack_model(damaged, "m.eam")


def rewritten(members=(), **keys):
    """A model's file with other members or JSON keys, and a right checksum. None removes one."""
    with zipfile.ZipFile(io.BytesIO(pack_model(full_model()))) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(contents["model.json"])
    for key, value in keys.items():
        document[key] = document[key] | value if isinstance(value, dict) else value
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (
            contents | {"model.json": json.dumps(document)} | dict(members)
        ).items():
            if isinstance(content, np.ndarray):
                with archive.open(name, "w") as member:
                    np.save(member, content)
            elif content is not None:
                archive.writestr(name, content)
        archive.comment = bytes(8)
    return packed.getvalue()[:-8] + b"%08x" % zlib.crc32(packed.getvalue()[:-8])


def test_unknown_members_and_keys_are_passed_over():
    model = unpack_model(rewritten({"notes.txt": "later"}, added=1), "m.eam")
    assert pack_model(model) == pack_model(full_model())


def test_a_newer_format_asks_for_an_upgrade():
    newer = rewritten({"scores.npy": None}, format=FORMAT_VERSION + 1)
    with pytest.raises(ModelError, match=f"has format {FORMAT_VERSION + 1}.*upgrade edge-asr"):
        unpack_model(newer, "m.eam")


def tree_of_a(tree):
    return {"tying": {"trees": {"a": tree}}}


NONSENSE = {
    "no document": {"members": {"model.json": None}},
    "no JSON": {"members": {"model.json": "{"}},
    "deep JSON": {"members": {"model.json": "[" * 100_000}},
    "no tables": {"members": {"scores.npy": None}},
    "array header": {"members": {"scores.npy": b"\x93NUMPY\x01\x00\x04\x00{'a\n"}},
    "pickle": {"members": {"rescorer/means.npy": np.array([{}], object)}},
    "table shape": {"members": {"scores.npy": np.zeros((27, 1, 8))}},
    "NaN score": {"members": {"scores.npy": np.full((27, 1, 32), np.nan)}},
    "endless state": {"members": {"stay.npy": np.ones(27)}},
    "short array": {"members": {"occupancy.npy": np.ones(26)}},
    "negative frames": {"members": {"occupancy.npy": -np.ones(27)}},
    "background": {"members": {"background.npy": np.array([27])}},
    "parameters": {"members": {"parameters.npy": np.zeros(12, np.uint8)}},
    "format": {"format": "1"},
    "stride": {"quantizer": {"stride": 0}},
    "widths": {"quantizer": {"widths": [99]}},
    "kind": {"quantizer": {"kind": "magic"}},
    "silence": {"silence_states": 0},
    "unit kind": {"tying": {"unit_kind": "letters"}},
    "absent state": tree_of_a({"chain": [27]}),
    "empty chain": tree_of_a({"chain": []}),
    "question": tree_of_a({"side": 9, "among": [], "yes": 1, "no": 2}),
    "neighbours": tree_of_a({"side": 0, "among": 3, "yes": 1, "no": 2}),
    "detailed state": {"detailed": [["a", "b", "", "", 0, -1]]},
    "text setting": {"settings": {"beam": "wide"}},
    "NaN setting": {"settings": {"word_penalty": float("nan")}},
    "list setting": {"settings": {"beam": [1]}},
    "fractional count": {"settings": {"skip_repeats": 1.5}},
    "negative count": {"settings": {"skip_repeats": -1}},
    "scorer": {"scorer": {"units": 1}},
    "weight": {"scorer": {"units": [{"bias": "high"}]}},
    "evidence": {"scorer": {"units": [{"luck": 1}]}},
    "scale": {"scorer": {"units": [], "scale": float("inf")}},
    "pronunciation": {"pronunciations": {"ab": 3}},
    "no phones": {"pronunciations": {"ab": [[]]}},
}


@pytest.mark.parametrize("name", NONSENSE)
def test_nonsense_under_a_right_checksum_is_refused(name):
    with pytest.raises(ModelError, match=r"^m\.eam: the model is damaged"):
        unpack_model(rewritten(**NONSENSE[name]), "m.eam")


def test_an_archive_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr("edge_asr._acoustics.archive._MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(ModelError, match="unpacks to more than"):
        unpack_model(rewritten({"zeros": bytes(100_000)}), "m.eam")


def test_other_files_are_named_for_what_they_are_not(tmp_path):
    (tmp_path / "blob.easr").write_bytes(b"EASR" + bytes(99))
    (tmp_path / "words.txt").write_text("go")
    for name, message in [
        ("blob.easr", r"not an \.eam"),
        ("absent", "No such file"),
        (".", "direc"),
    ]:
        with pytest.raises(ModelError, match=message):
            edge_asr.compile(tmp_path / "words.txt", model=tmp_path / name)


def test_a_full_disk_leaves_the_old_model_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    save_model(toy_model(), tmp_path / "m.eam")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(EdgeAsrError, match=r"m\.eam: cannot write: No space"):
        save_model(full_model(), tmp_path / "m.eam")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [pack_model(toy_model())]
