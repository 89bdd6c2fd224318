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
_FIRST_SEED = 100  # Errors were studied on the commands of seeds 0 to 5.
_VOICES = voices.FLITE + voices.PIPER
_OUTCOMES = ("right", "wrong", "rejected")

Heard = tuple[str, float]  # an outcome, and the confidence


def timed_blob(model: str | None) -> bytes:
    started = time.process_time()
    blob = edge_asr.compile(["home-assistant:en", json.dumps(sample_home.lists())], model=model)
    seconds, facts = time.process_time() - started, describe_blob(blob)
    sizes = (f"{key} {facts[key + '_bytes'] / 1024:,.0f} KiB" for key in ("blob", "arena"))
    print(f"compiled in {seconds:.1f} CPU s:", ", ".join(sizes), end="\n\n")
    return blob


def hear_commands(server: Commands, voice: str, clips: Path, show_errors: bool) -> list[Heard]:
    reader, heard = Reader(sample_home.lists()), []
    for command in sample_home.commands(COMMANDS_PER_VOICE, _FIRST_SEED + _VOICES.index(voice)):
        wanted = reader.action(command)
        assert wanted, f"{command!r} is no standard command"
        result = server.recognize(voices.spoken(command, voice, clips))
        outcome = "rejected"
        if result.text:
            outcome = "right" if reader.action(result.text) == wanted else "wrong"
        heard.append((outcome, result.confidence))
        if show_errors and outcome != "right":
            text = result.text or result.candidate
            print(f"  {outcome} at {result.confidence:.2f}: {command!r} as {text!r}")
    return heard


def hear_others(server: Commands, clips: Iterable[Samples], show_errors: bool) -> list[Heard]:
    results = [server.recognize(samples) for samples in clips]
    for result in results:
        if show_errors and result.text:
            print(f"  no command, at {result.confidence:.2f}: {result.text!r}")
    return [("wrong" if each.text else "rejected", each.confidence) for each in results]


def _counted(heard: list[Heard], threshold: float = 0.0) -> Counter[str]:
    return Counter(outcome if sure >= threshold else "rejected" for outcome, sure in heard)


def _shares(counts: Counter[str]) -> list[str]:
    return [f"{counts[each] / counts.total():.1%}" for each in _OUTCOMES]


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
    commands: list[Heard] = []
    print_row("synthetic voice", *_OUTCOMES)
    for voice in _VOICES:
        commands += (heard := hear_commands(server, voice, args.clips, args.errors))
        print_row(voice, *_shares(_counted(heard)))
    unlisted = (voices.spoken(t, v, args.clips) for t in sample_home.UNLISTED for v in _VOICES)
    read = (each.load() for each in read_corpus(args.data / "read/manifest.tsv"))
    others = [hear_others(server, clips, args.errors) for clips in (unlisted, read)]
    print()
    print_row("threshold", *_OUTCOMES, "unlisted commands sent", "`read` sentences sent")
    for threshold in 0.5, 0.7, 0.9:
        sent = (f"{_counted(each, threshold)['wrong']} of {len(each)}" for each in others)
        print_row(str(threshold), *_shares(_counted(commands, threshold)), *sent)


if __name__ == "__main__":
    main()
