"""An array for each clip, on disk by its fingerprint. Any number of workers may add to it."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge_asr._base.files import write_atomically
from edge_asr._train.learned.store import mapped, save_array
from tools.recipes.english.clips import Clip


def add_to_store(folder: Path, arrays: Mapping[Clip, NDArray[Any]]) -> None:
    if not arrays:
        return
    ends = np.cumsum([len(array) for array in arrays.values()]).tolist()
    spans = {c.fingerprint: span for c, *span in zip(arrays, [0, *ends], ends, strict=False)}
    name = hashlib.sha256(repr([*spans]).encode()).hexdigest()[:16]
    save_array(folder / f"{name}.npy", np.concatenate([*arrays.values()]))
    write_atomically(folder / f"{name}.json", json.dumps(spans).encode())


class FrameStore:
    """What the folder held when this was made."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._spans = {
            mark: (file, start, end)
            for index in sorted(folder.glob("*.json"))
            for file in [index.with_suffix(".npy")]
            for mark, (start, end) in json.loads(index.read_bytes()).items()
        }

    def __contains__(self, clip: Clip) -> bool:
        return clip.fingerprint in self._spans

    def __getitem__(self, clip: Clip) -> NDArray[Any]:
        file, start, end = self._spans[clip.fingerprint]
        return mapped(file)[start:end]
