"""What people say instead of a command, beside the commands themselves, in synthetic speech.

python -m tools.benchmarks.deciding [--model M] [--only KIND...] [--failures] [--no-decoys]

The cases are in inputs/deciding.toml. They find faults of wording, and measure no accuracy.
"""

import argparse
import hashlib
import re
import subprocess
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import edge_asr
from edge_asr import Recognizer, Result
from edge_asr._audio import SAMPLE_RATE, Samples, load
from tools.benchmarks.data import print_row

VOICES = ("slt", "rms", "awb", "kal16")
CONTROLS = "controls"
_CASES = Path(__file__).parent / "inputs/deciding.toml"
_CACHE = Path(tempfile.gettempdir()) / "edge-asr-flite"
_QUIET = 100  # flite's own margins lie below this


class Case(NamedTuple):
    kind: str
    said: str
    right: str | None  # the text or the slots' values that may be accepted
    may_reject: bool

    def passes(self, results: list[Result]) -> bool:
        accepted = [result for result in results if result.accepted]
        if not accepted:
            return self.may_reject
        values = " ".join(map(str, accepted[0].slots.values()))
        return len(accepted) == 1 and self.right in (accepted[0].text, values)


def spoken(text: str, voice: str, cache: Path = _CACHE) -> Samples:
    """As a stream has it, with quiet around it. "[0.3]" in the text is a pause of that length."""
    parts = []
    for index, part in enumerate(re.split(r"\[([\d.]+)\]", f"[0.6]{text}[2]")):
        if index % 2:
            parts.append(np.zeros(round(float(part) * SAMPLE_RATE), np.int16))
        elif part.strip():
            samples = load(_clip(part.strip(), voice, cache))
            loud = np.flatnonzero(np.abs(samples) > _QUIET)
            parts.append(samples[loud[0] : loud[-1] + 1])
    wave = np.concatenate(parts) + np.random.default_rng(0).normal(0, 3, sum(map(len, parts)))
    return np.rint(wave).clip(-32767, 32767).astype(np.int16)


def _clip(text: str, voice: str, cache: Path) -> Path:
    path = cache / f"{voice}-{hashlib.sha256(text.encode()).hexdigest()[:20]}.wav"
    if not path.exists():
        cache.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as folder:
            fresh = Path(folder) / path.name
            subprocess.run(["flite", "-voice", voice, "-t", text, "-o", fresh], check=True)
            fresh.replace(path)
    return path


def cases_of(scene: dict[str, Any]) -> Iterator[Case]:
    for kind, lines in scene["said"].items():
        for line in (line.strip() for line in re.split(r"[;\n]", lines) if line.strip()):
            said, _, right = (part.strip() for part in line.partition("="))
            if right:
                yield Case(kind, said, right.removesuffix("?"), right.endswith("?"))
            elif kind == CONTROLS:
                command = re.sub(r"\[[\d.]+\]", "", said.removeprefix(scene.get("wake", "")))
                yield Case(kind, said, " ".join(command.split()), False)
            else:
                yield Case(kind, said, None, True)


def scenes() -> list[dict[str, Any]]:
    return list(tomllib.loads(_CASES.read_text(encoding="utf-8"))["scene"])


def recognizer_of(scene: dict[str, Any], **options: Any) -> Recognizer:
    grammar = f"import <edge_asr.en.*>;\n{scene['grammar']}"
    blob = edge_asr.compile(grammar, wake=scene.get("wake"), skip=scene.get("skip"), **options)
    return Recognizer(blob, spot=scene.get("spot", False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="english")
    parser.add_argument("--only", nargs="+", metavar="KIND")
    parser.add_argument("--failures", action="store_true", help="print each case that fails")
    parser.add_argument("--no-decoys", dest="decoys", action="store_false")
    args = parser.parse_args()

    passed: defaultdict[str, list[bool]] = defaultdict(list)
    for scene in scenes():
        if not (cases := [c for c in cases_of(scene) if not args.only or c.kind in args.only]):
            continue
        recognizer = recognizer_of(scene, model=args.model, decoys=args.decoys)
        for case, voice in ((case, voice) for case in cases for voice in VOICES):
            results = list(recognizer.stream(spoken(case.said, voice)))
            passed[case.kind].append(case.passes(results))
            if args.failures and not case.passes(results):
                heard = [f"{r.text or r.candidate} ({r.reason or r.confidence})" for r in results]
                print(f"{case.kind}: {case.said!r}, {voice}: {'; '.join(heard)}")
    passed["all but controls"] = [p for kind in passed if kind != CONTROLS for p in passed[kind]]
    print_row("kind", "cases", "percent passed")
    print_row("---", "---", "---")
    for kind, own in passed.items():
        if own:
            print_row(kind, str(len(own)), f"{100 * np.mean(own):.1f}")


if __name__ == "__main__":
    main()
