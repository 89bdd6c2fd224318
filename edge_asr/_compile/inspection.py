"""The `inspect` verb."""

import os
from dataclasses import asdict
from typing import Any

from edge_asr._acoustics import load_model
from edge_asr._acoustics.archive import model_path
from edge_asr._base.errors import ModelError
from edge_asr._base.files import StrPath
from edge_asr._compile.blob import describe_blob


def inspect(path: StrPath | bytes) -> dict[str, Any]:
    """Describe a blob or a model, as `edge-asr inspect --json` does.

    Args:
        path: A blob's path or its bytes, a model's path, or a bundled model's name.

    Example:
        >>> edge_asr.inspect("english")["kind"]
        'model'
    """
    if isinstance(path, bytes):
        return {"kind": "blob"} | describe_blob(path)
    file = model_path(path)
    try:
        data = file.read_bytes()
    except OSError as error:
        raise ModelError(f"{file}: {error.strerror}") from error
    if data.startswith(b"PK"):
        return _describe_model(path, len(data))
    try:
        return {"kind": "blob"} | describe_blob(data)
    except ModelError as error:
        raise ModelError(f"{os.fspath(path)}: {error}") from error


def _describe_model(path: StrPath, size: int) -> dict[str, Any]:
    model = load_model(path)
    quantizer, tying = model.quantizer, model.tying
    return {
        "kind": "model",
        "model_bytes": size,
        "quantizer": quantizer.kind,
        "streams": quantizer.streams,
        "codes": quantizer.codes,
        "frames_per_second": 100 // quantizer.stride,
        "units": tying.unit_kind,
        "unit_names": sorted(tying.trees),
        "uses_context": tying.uses_context,
        "states": len(model.scores),
        "settings": asdict(model.settings),
        "scorer": asdict(model.scorer),
        "about": model.about,
    }
