"""An array for each clip, on disk by its fingerprint. Any number of workers may add to it."""

import hashlib
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._train.learned.store import in_shards, mapped, save_array
from tools.recipes.english.clips import Clip, hours_of

Job = TypeVar("Job")
Arrays = Mapping[Clip, NDArray[Any]]

_log = logging.getLogger(__name__)


def _add_to_store(folder: Path, arrays: Arrays) -> None:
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

    def get(self, clip: Clip) -> NDArray[Any] | None:
        return self[clip] if clip.fingerprint in self._spans else None


def _fill_shard(
    task: tuple[Callable[[Job, Sequence[Clip]], Arrays], Job, Path], clips: Sequence[Clip]
) -> float:
    compute, job, folder = task
    _add_to_store(folder, compute(job, clips))
    return hours_of(clips)


def filled_store(
    folder: Path,
    compute: Callable[[Job, Sequence[Clip]], Arrays],
    job: Job,
    clips: Sequence[Clip],
    executor: Executor,
) -> FrameStore:
    """`compute` is given the clips that the folder lacks, some at a time. It may leave any out."""
    known = FrameStore(folder)
    missing = [clip for clip in clips if clip not in known]
    left = hours_of(missing)
    for hours in executor.map(_fill_shard, in_shards(missing), (compute, job, folder)):
        left -= hours
        _log.info("%s: %.1f hours to go", folder.name, abs(left))
    return FrameStore(folder)
