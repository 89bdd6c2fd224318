"""Validates the ESPHome examples, and runs the component on the host platform, on synthetic speech.

    python -m tools.loopback_only python -m tools.check_esphome ESPHOME

ESPHOME is the `esphome` program of an environment of its own. It also needs flite, GCC and G++,
which are called directly so that PlatformIO has nothing to download.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soxr

import edge_asr
from tools.benchmarks.home_assistant.voices import spoken

_HERE = Path(__file__).parent
_EXAMPLES = _HERE.parents[1] / "examples"
_SAID = (
    "make the lights blue",
    "computer, turn on the kitchen lights",
    "turn off the bedroom lights",
    "computer, dim the lights to forty percent",
)
_FROM_A_FILE = [
    *("woken by computer", "switch kitchen on", "asleep"),
    *("woken by computer", "dim to 40", "asleep"),
]
# Here an action opens the first window, and the last command holds up the main loop.
_FROM_A_MICROPHONE = [
    *("woken by ''", "asleep", "paint: make the lights blue"),
    *("woken by 'computer'", "asleep", "switch: turn on the kitchen lights"),
    *("woken by 'computer'", "asleep", "dim: dim the lights to forty percent"),
    "Audio was lost, since the main loop was held up",
]
_MISTAKES = [
    ("intent: dim", "intent: dimm", "it has: switch, paint, dim"),
    ("export: speech", "export: components", "is no export"),
    ("gain_factor: 8", "channels: 1", "Invalid configuration"),
]


def _prepare(folder: Path) -> float:
    """Returns the seconds of audio."""
    shutil.copytree(_EXAMPLES / "esphome", folder, dirs_exist_ok=True)
    shutil.copytree(_HERE / "components", folder / "stand_ins")
    shutil.copy(_HERE / "microphone.yaml", folder)
    edge_asr.export(edge_asr.compile(_EXAMPLES / "lights.jsgf", wake="computer"), folder / "speech")
    clip = np.concatenate([np.pad(spoken(text, "rms", folder), (0, 32000)) for text in _SAID])
    clip.tofile(folder / "clip.raw")
    right = soxr.resample(clip, 16000, 48000).astype("<i4") << 16
    np.column_stack([0 * right, right]).tofile(folder / "microphone.raw")
    return len(clip) / 16000


def _logged(esphome: Path, config: Path, name: str, seconds: float) -> list[str]:
    """What the automations log, and the component's warnings."""
    subprocess.run([esphome, "-q", "compile", "--only-generate", config], check=True)
    source = config.parent / ".esphome/build" / name / "src"
    flags = ["-DUSE_HOST", "-DESPHOME_LOG_LEVEL=ESPHOME_LOG_LEVEL_DEBUG", "-I", str(source)]
    subprocess.run(["gcc", "-O1", "-c", *source.rglob("*.c")], cwd=source, check=True)
    inputs = [*source.rglob("*.cpp"), *source.glob("*.o")]
    subprocess.run(["g++", "-std=gnu++20", *flags, *inputs, "-o", source / name], check=True)
    done = subprocess.run(
        ["timeout", str(seconds), source / name],
        cwd=config.parent,
        env={"HOME": str(source)},  # for its preferences
        capture_output=True,
        text=True,
    )
    return re.findall(r"(?:\[D\]\[main|\[W\]\[edge_asr):\d+\]: ([^\x1b\n]*)", done.stdout)


def _outcomes(esphome: Path, folder: Path) -> list[tuple[str, object, object]]:
    """Each check, with what came out and what should."""
    seconds = _prepare(folder) + 5
    generated = subprocess.run(
        [esphome, "-q", "compile", "--only-generate", folder / "lights.yaml"]
    )
    outcomes: list[tuple[str, object, object]] = [("ESP32 sources", generated.returncode, 0)]
    for right, wrong, message in _MISTAKES:
        config = folder / "mistaken.yaml"
        config.write_text((folder / "lights.yaml").read_text().replace(right, wrong))
        done = subprocess.run([esphome, "config", config], capture_output=True, text=True)
        outcomes.append((f"refuses {wrong}", done.returncode != 0 and message in done.stdout, True))
    for file, name, expected in [
        ("host.yaml", "lights-host", _FROM_A_FILE),
        ("microphone.yaml", "lights-microphone", _FROM_A_MICROPHONE),
    ]:
        outcomes.append((file, _logged(esphome, folder / file, name, seconds), expected))
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("esphome", type=Path)
    esphome = parser.parse_args().esphome.absolute()
    with tempfile.TemporaryDirectory() as folder:
        outcomes = _outcomes(esphome, Path(folder))
    for name, got, expected in outcomes:
        print(f"{name}: ok" if got == expected else f"{name}: gave {got}, not {expected}")
    return any(got != expected for _, got, expected in outcomes)


if __name__ == "__main__":
    sys.exit(main())
