"""Sending a new blob to running firmware: first damaged, then whole."""

from pathlib import Path
from typing import Any

import numpy as np

import edge_asr
from edge_asr import _audio
from firmware_sim.simulation import BLOCKS_PER_SECOND, on_host, quiet_room, run
from firmware_sim.targets import TARGETS, build

UPDATE_TARGET = "cortex-m4"
_BLOCK_SAMPLES = 16000 // BLOCKS_PER_SECOND
_PAUSE_SECONDS = 2  # for the last command to end before the blob changes


def simulate_update(
    old: Path,
    new: Path,
    audio: Path,
    folder: Path,
    *,
    flash: int | None = None,
    ram: int | None = None,
) -> dict[str, Any]:
    """Plays the recording once to each blob. The damaged copy arrives during the first."""
    arena_bytes = max(edge_asr.inspect(blob)["arena_bytes"] for blob in (old, new))
    target = TARGETS[UPDATE_TARGET].with_memory(flash, ram)
    build(target, old, folder, update_arena_bytes=arena_bytes)
    clip = _audio.load(audio)
    first = np.concatenate([clip, quiet_room(_PAUSE_SECONDS)])
    blocks = len(first) // _BLOCK_SAMPLES
    first = first[: blocks * _BLOCK_SAMPLES]

    whole = new.read_bytes()
    damaged = bytearray(whole)
    damaged[len(damaged) // 2] ^= 1
    for block, blob in [(len(clip) // _BLOCK_SAMPLES // 2, bytes(damaged)), (blocks, whole)]:
        (folder / f"update-{block:08x}.easr").write_bytes(blob)
    device = run(target, folder, np.concatenate([first, clip]))

    before, _ = on_host(old.read_bytes(), first, finish=False)
    after, checksum = on_host(whole, clip)
    return {
        "target": UPDATE_TARGET,
        "updates": device.updates,
        "results": device.results,
        "same_as_host": (device.results, device.checksum) == (before + after, checksum),
    }
