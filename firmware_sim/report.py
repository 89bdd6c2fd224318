"""What a blob costs on a target, and whether the target agrees with the host."""

from pathlib import Path
from typing import Any

import edge_asr
from edge_asr import _audio
from firmware_sim.profile import profile
from firmware_sim.simulation import Run, least_clock, matches_host, per_second, quiet_room, run
from firmware_sim.targets import TARGETS, Target, build, memory

_PROFILED_FUNCTIONS = 15
_SETTLING_BLOCKS = 300  # for the energy VAD to learn the room


def simulate(
    blob: Path,
    audio: Path,
    name: str,
    folder: Path,
    with_profile: bool = False,
    *,
    flash: int | None = None,
    ram: int | None = None,
) -> dict[str, Any]:
    """Builds and runs in `folder`."""
    target = TARGETS[name].with_memory(flash, ram)
    samples, facts = _audio.load(audio), edge_asr.inspect(blob)
    build(target, blob, folder)
    device = run(target, folder, samples)
    report = {
        "target": name,
        "results": device.results,
        "checksum": device.checksum,
        "same_as_host": matches_host(device, blob.read_bytes(), samples),
        "tokens_full": device.tokens_full,
    }
    if target.is_bare:
        report |= _costs(target, folder, device, facts)
    if with_profile:
        counts = profile(target, folder, samples)
        report["profiled_instructions"] = counts.total()
        report["percent_by_function"] = {
            function: round(100 * count / counts.total(), 1)
            for function, count in counts.most_common(_PROFILED_FUNCTIONS)
        }
    return report


def _costs(target: Target, folder: Path, device: Run, facts: dict[str, Any]) -> dict[str, Any]:
    flash, ram = memory(target, folder)
    blocks = device.instructions or [0]
    quiet = run(target, folder, quiet_room(5)).instructions[_SETTLING_BLOCKS:]
    return {
        "flash_bytes": flash,
        "code_bytes": flash - facts["blob_bytes"],
        "ram_bytes": ram,
        "arena_bytes": facts["arena_bytes"],
        "peak_stack_bytes": device.stack_bytes,
        "instructions_per_second": {
            "mean": per_second(blocks),
            "awake": per_second(device.awake()),
            "quiet_room": per_second(quiet),
            "worst_10_ms": least_clock(blocks, 1),
            "worst_20_ms": least_clock(blocks, 2),
            "worst_100_ms": least_clock(blocks, 10),
        },
    }
