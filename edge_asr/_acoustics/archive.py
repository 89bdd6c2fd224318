"""The .eam file: a ZIP archive of one JSON document and NumPy arrays."""

import io
import json
import os
import struct
import tokenize
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.checks import checked
from edge_asr._acoustics.migration import migrated_model
from edge_asr._acoustics.model import Model
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._acoustics.scorer import Scorer
from edge_asr._acoustics.settings import Settings
from edge_asr._acoustics.tying import Tying
from edge_asr._base.errors import ModelError
from edge_asr._base.files import StrPath, write_atomically

FORMAT_VERSION = 3  # Earlier ones are migrated as they are read.
ENGLISH_MODELS = ("english", "english-large", "english-tiny")  # the default first
BUNDLED = (*ENGLISH_MODELS, "multilingual", "multilingual-large")
_MAX_UNPACKED_BYTES = 2**31
_CHECKSUM_DIGITS = 8
_RESCORER = "rescorer/"
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, RuntimeError, EOFError, MemoryError)
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, ModelError)
_BAD_ARRAY_HEADER = (tokenize.TokenError, SyntaxError)


def _checksum(data: bytes) -> bytes:
    return b"%08x" % zlib.crc32(data[:-_CHECKSUM_DIGITS])


def pack_model(model: Model) -> bytes:
    quantizer, tying = model.quantizer, model.tying
    document = {
        "format": FORMAT_VERSION,
        "quantizer": {k: getattr(quantizer, k) for k in ("kind", "stride", "delay", "widths")},
        "tying": {k: getattr(tying, k) for k in ("unit_kind", "trees", "uses_context")},
        "detailed": [[*context, at, state] for (context, at), state in tying.detailed.items()],
        "silence_states": model.silence_states,
        "settings": asdict(model.settings),
        "scorer": model.fitted_scorer and asdict(model.fitted_scorer),
        "pronunciations": model.pronunciations,
        "about": model.about,
    }
    arrays: dict[str, NDArray[Any]] = {
        "codebooks": quantizer.codebooks.astype("i1"),
        "parameters": np.frombuffer(quantizer.parameters, "u1"),
        "scores": model.scores.astype("<f2"),
        "stay": model.stay.astype("<f4"),
        "occupancy": model.occupancy.astype("<f4"),
        "background": model.garbage_states.astype("<i4"),
    }
    arrays |= {_RESCORER + name: array for name, array in model.rescorer.items()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        # A ZipInfo has a fixed date, so that equal models are equal files.
        archive.writestr(zipfile.ZipInfo("model.json"), json.dumps(document), zipfile.ZIP_DEFLATED)
        for name, array in arrays.items():
            member = io.BytesIO()
            np.save(member, array)
            archive.writestr(
                zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED
            )
        archive.comment = bytes(_CHECKSUM_DIGITS)
    data = packed.getvalue()
    return data[:-_CHECKSUM_DIGITS] + _checksum(data)


def save_model(model: Model, path: StrPath) -> None:
    write_atomically(path, pack_model(model))


def model_path(source: StrPath | None) -> Path:
    """Where a bundled model's name, or a path, leads."""
    source = BUNDLED[0] if source is None else source
    return Path(__file__).parent / "data" / f"{source}.eam" if source in BUNDLED else Path(source)


def load_model(source: StrPath | Model | None = None) -> Model:
    if isinstance(source, Model):
        return source
    path = model_path(source)
    try:
        with path.open("rb") as file:
            data = file.read(2)
            data += file.read() if data == b"PK" else b""
    except OSError as error:
        raise ModelError(
            f"{path}: {error.strerror}; a model is an .eam file, or one of {', '.join(BUNDLED)}"
        ) from error
    return unpack_model(data, os.fspath(path))


def unpack_model(data: bytes, name: str) -> Model:
    if not data.startswith(b"PK"):
        raise ModelError(f"{name}: not an .eam model")
    if data[-_CHECKSUM_DIGITS:] != _checksum(data):
        raise ModelError(f"{name}: the model is cut short or altered: its checksum is wrong")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than 2 GiB")
            document = json.loads(archive.read("model.json"))
            if document["format"] <= FORMAT_VERSION:
                return checked(_assemble(document, archive))
    except (*_DAMAGE, *_MALFORMED, *_BAD_ARRAY_HEADER) as error:
        raise ModelError(f"{name}: the model is damaged: {error}") from error
    raise ModelError(
        f"{name}: the model has format {document['format']}, and this release reads up to "
        f"{FORMAT_VERSION}; upgrade edge-asr"
    )


def _assemble(document: dict[str, Any], archive: zipfile.ZipFile) -> Model:
    def array(name: str, dtype: type | None = None) -> NDArray[Any]:
        return np.array(np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False), dtype)

    shape = document["quantizer"] | {"widths": tuple(document["quantizer"]["widths"])}
    detailed = {(tuple(row[:4]), row[4]): row[5] for row in document["detailed"]}
    parameters = array("parameters", np.uint8).tobytes()
    codebooks = array("codebooks", np.int8)
    if document["format"] < FORMAT_VERSION:
        document, parameters = migrated_model(document, parameters, len(codebooks))
    names = [name.removesuffix(".npy") for name in archive.namelist() if name.startswith(_RESCORER)]
    return Model(
        quantizer=Quantizer(**shape, codebooks=codebooks, parameters=parameters),
        tying=Tying(**document["tying"], detailed=detailed),
        scores=array("scores", np.float32),
        stay=array("stay", np.float32),
        occupancy=array("occupancy", np.float32),
        garbage_states=array("background", np.int32),
        silence_states=document["silence_states"],
        settings=Settings(**document["settings"]),
        fitted_scorer=Scorer.from_json(document["scorer"]) if document["scorer"] else None,
        pronunciations=dict(document["pronunciations"]),
        about=dict(document["about"]),
        rescorer={name.removeprefix(_RESCORER): array(name) for name in names},
    )
