"""Measures `serve home-assistant:en` in an invented home of 100 names.

    python -m tools.benchmarks.home_assistant DATA CLIPS [--model M.eam] [--errors]

Commands are spoken by synthetic voices, which need flite and `pip install piper-tts
huggingface_hub` until the folder CLIPS has them all. One is right if hassil reads our transcript
as it reads the written command, and wrong if we send anything else.
"""

import argparse
import json
import time
import warnings
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import edge_asr
from edge_asr._apps.serve.commands import Commands
from edge_asr._audio import Samples
from edge_asr._compile.blob import describe_blob
from edge_asr._corpus import read_corpus
from tools.benchmarks.data import print_row
from tools.benchmarks.home_assistant import sample_home, voices
from tools.benchmarks.home_assistant.reading import Reader

COMMANDS_PER_VOICE = 80
_VOICES = voices.FLITE + voices.PIPER
_OUTCOMES = ("right", "wrong", "rejected")


def timed_blob(model: str | None) -> bytes:
    started = time.process_time()
    blob = edge_asr.compile(["home-assistant:en", json.dumps(sample_home.lists())], model=model)
    seconds, facts = time.process_time() - started, describe_blob(blob)
    sizes = (f"{key} {facts[key + '_bytes'] / 1024:,.0f} KiB" for key in ("blob", "arena"))
    print(f"compiled in {seconds:.1f} CPU s:", ", ".join(sizes), end="\n\n")
    return blob


def measure_commands(server: Commands, clips: Path, show_errors: bool) -> None:
    reader, total = Reader(sample_home.lists()), Counter[str]()
    print_row("synthetic voice", "commands", *_OUTCOMES)
    for seed, voice in enumerate(_VOICES):
        counts = Counter[str]()
        for command in sample_home.commands(COMMANDS_PER_VOICE, seed):
            wanted = reader.action(command)
            assert wanted, f"{command!r} is no standard command"
            result = server.recognize(voices.spoken(command, voice, clips))
            outcome = "rejected"
            if result.text:
                outcome = "right" if reader.action(result.text) == wanted else "wrong"
            counts[outcome] += 1
            if show_errors and outcome != "right":
                heard = result.text or result.candidate
                print(f"  {outcome} at {result.confidence:.2f}: {command!r} as {heard!r}")
        _print_counts(voice, counts)
        total += counts
    _print_counts("all", total)


def measure_others(
    server: Commands, name: str, clips: Iterable[Samples], show_errors: bool
) -> None:
    sent = [server.recognize(samples).text for samples in clips]
    acted = [text for text in sent if text]
    print(f"{len(acted)} of {len(sent)} {name} give a transcript", acted if show_errors else "")


def _print_counts(name: str, counts: Counter[str]) -> None:
    shares = (f"{counts[each] / counts.total():.1%}" for each in _OUTCOMES)
    print_row(name, str(counts.total()), *shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds read/manifest.tsv")
    parser.add_argument("clips", type=Path, help="where synthetic speech is kept between runs")
    parser.add_argument("--model", help="default: that of home-assistant:en")
    parser.add_argument("--errors", action="store_true", help="show each command that is not right")
    args = parser.parse_args()
    warnings.simplefilter("ignore", edge_asr.EdgeAsrWarning)
    server = Commands("the sample home")
    server.load([timed_blob(args.model)])
    measure_commands(server, args.clips, args.errors)
    unlisted = (voices.spoken(t, v, args.clips) for t in sample_home.UNLISTED for v in _VOICES)
    measure_others(server, "unlisted commands (synthetic)", unlisted, args.errors)
    read = (each.load() for each in read_corpus(args.data / "read/manifest.tsv"))
    measure_others(server, "read sentences (real speech)", read, args.errors)


if __name__ == "__main__":
    main()
