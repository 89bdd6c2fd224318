"""Altered files of the earlier formats. Set EDGE_ASR_FUZZ_SECONDS for a longer run."""

import io
import itertools
import json
import os
import random
import time
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import edge_asr
from edge_asr._acoustics.archive import pack_model, unpack_model
from edge_asr._compile.blob.container import split_sections
from tests.formats.sounds import sound
from tests.fuzz.mending import mended

FORMATS = Path(__file__).parents[1] / "formats"
ODD_VALUES = [None, -1, 0, 1e30, float("nan"), "text", [], [[]], {}, True]


def trials():
    seconds, start = os.environ.get("EDGE_ASR_FUZZ_SECONDS"), time.monotonic()
    for number in itertools.count():
        if time.monotonic() - start > int(seconds) / 2 if seconds else number == 300:
            print(number, "inputs")
            return
        yield random.Random(number)


def altered(data, places, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        data[rng.choice(places) % len(data)] = rng.choice([0, 1, 255, rng.randrange(256)])
    return bytes(data[: rng.choice([len(data)] * 9 + [rng.randrange(20, len(data))])])


def test_an_altered_blob_is_migrated_or_refused():
    blobs = [path.read_bytes() for path in sorted(FORMATS.rglob("*.easr"))]
    samples, opened = sound("- K IY N IY S -"), []
    for rng in trials():
        blob = rng.choice([blob for blob in blobs if blob[4] < 3])
        starts = [blob.index(section) for section in split_sections(blob).values()]
        # The directory, the heads of the sections, a network's header, and anywhere at all.
        near = [0, 60, 120, *starts, starts[1] + 24 + 256, rng.randrange(len(blob))]
        places = [rng.choice(near) + rng.randrange(4, 64) for _ in range(3)]
        opened.append(False)
        with suppress(edge_asr.ModelError):
            changed = mended(altered(blob, places, rng))
            if edge_asr.inspect(changed)["arena_bytes"] < 2**22:
                edge_asr.Recognizer(changed).recognize(samples)
            opened[-1] = True
    assert 0.05 < sum(opened) / len(opened) < 0.95


def test_an_altered_model_is_migrated_or_refused():
    paths, opened = sorted(FORMATS.glob("*-v[12].eam")), []
    for rng in trials():
        with zipfile.ZipFile(rng.choice(paths)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        document = json.loads(members["model.json"])
        if rng.random() < 0.5:
            owner = rng.choice([document, document["settings"], document["quantizer"]])
            owner[rng.choice(list(owner))] = rng.choice(ODD_VALUES)
        else:
            members["parameters.npy"] = altered(members["parameters.npy"], range(120, 150), rng)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, member in (members | {"model.json": json.dumps(document)}).items():
                archive.writestr(name, member)
            archive.comment = bytes(8)
        body = packed.getvalue()[:-8]
        opened.append(False)
        with suppress(edge_asr.ModelError):
            pack_model(unpack_model(body + b"%08x" % zlib.crc32(body), "altered"))
            opened[-1] = True
    assert 0.05 < sum(opened) / len(opened) < 0.95
