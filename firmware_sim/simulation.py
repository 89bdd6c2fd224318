"""Running a built image on audio, and reading what it reports."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from edge_asr._native import lib
from numpy.typing import NDArray

from edge_asr import Result
from edge_asr._runtime.decoder import Decoder
from firmware_sim.targets import IMAGE, OUTPUT, Target, call

BLOCKS_PER_SECOND = 100
_TEXT_BYTES = 256  # as in main.c
_VALUE_TYPES = {"words": str, "number": int, "decimal": float}


@dataclass
class Run:
    results: list[dict[str, Any]] = field(default_factory=list)
    instructions: list[int] = field(default_factory=list)  # for each block
    rested: list[bool] = field(default_factory=list)  # whether EASR_IDLE_MS grew in it
    updates: list[str] = field(default_factory=list)  # "installed", or why one was refused
    checksum: int = 0
    tokens_full: int = 0
    stack_bytes: int = 0

    def awake(self) -> NDArray[np.int64]:
        """The instructions of each block that the energy VAD did not pass over."""
        rested = np.array(self.rested, bool)
        # Rest is counted in frames of codes, which can be two blocks long.
        rested[:-1] |= rested[1:].copy()
        return np.array(self.instructions, np.int64)[~rested]


def run(target: Target, folder: Path, samples: NDArray[np.int16], *options: str) -> Run:
    """`options` go to the emulator."""
    (folder / "audio.raw").write_bytes(samples.astype("<i2").tobytes())
    printed = call([target.emulator[0], *options, *target.emulator[1:], f"./{IMAGE}"], folder)
    return _parse((folder / OUTPUT).read_text("utf-8", "replace") if target.is_bare else printed)


def _parse(printed: str) -> Run:
    report, slot = Run(), ""
    for line in printed.split("\n")[:-1]:
        name, _, value = line.partition("\t")
        if name in ("work", "rest"):
            report.instructions.append(int(value))
            report.rested.append(name == "rest")
        elif name in ("checksum", "tokens_full", "stack_bytes"):
            setattr(report, name, int(value))
        elif name == "update":
            report.updates.append(value)
        elif name == "text":
            report.results.append({"text": value, "intent": None, "slots": {}})
        elif name in ("slot", "list"):
            slot = value
            report.results[-1]["slots"][slot] = [] if name == "list" else None
        elif name in _VALUE_TYPES:
            slots, typed = report.results[-1]["slots"], _VALUE_TYPES[name](value)
            slots[slot] = typed if slots[slot] is None else [*slots[slot], typed]
        elif name == "accepted":
            report.results[-1][name] = value == "1"
        else:
            report.results[-1][name] = value if name == "intent" else int(value)
    return report


def matches_host(device: Run, blob: bytes, samples: NDArray[np.int16]) -> bool:
    """Whether the Python package gives the same results and the same checksum of all scores."""
    return (device.results, device.checksum) == on_host(blob, samples)


def on_host(
    blob: bytes, samples: NDArray[np.int16], finish: bool = True
) -> tuple[list[dict[str, Any]], int]:
    """The results, as the firmware reports them, and the checksum."""
    decoder = Decoder(blob)
    results = decoder.feed(samples)
    checksum = decoder.count(lib.EASR_SCORE_CHECKSUM)
    results += decoder.finish() if finish else []
    return list(map(_as_reported, results)), checksum


def _as_reported(result: Result) -> dict[str, Any]:
    heard = result._unrejected or result
    return {
        "text": _as_cut(heard.text),
        "intent": heard.intent,
        "slots": {name: _slot_as_cut(value) for name, value in heard.slots.items()},
        "accepted": result.accepted,
        "confidence": round(heard.confidence * lib.EASR_CERTAIN),
        "start_ms": round(heard.start * 1000),
        "end_ms": round(heard.end * 1000),
    }


def _slot_as_cut(value: object) -> object:
    if isinstance(value, list):
        return list(map(_slot_as_cut, value))
    return _as_cut(value) if isinstance(value, str) else value


def _as_cut(text: str) -> str:
    return text.encode()[: _TEXT_BYTES - 1].decode(errors="replace")


def quiet_room(seconds: int) -> NDArray[np.int16]:
    """White noise 66 dB under full scale."""
    return np.random.default_rng(0).normal(0, 16, 16000 * seconds).round().astype(np.int16)


def per_second(instructions: NDArray[np.int64] | list[int]) -> int:
    return round(float(np.mean(instructions)) * BLOCKS_PER_SECOND) if len(instructions) else 0


def least_clock(instructions: list[int], blocks: int) -> int:
    """Instructions a second that finish any run of `blocks` blocks in the time that they last."""
    return int(np.convolve(instructions, np.ones(blocks)).max()) * BLOCKS_PER_SECOND // blocks
