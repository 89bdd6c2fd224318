"""edge-asr record"""

import argparse
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from edge_asr._apps.record.folder import RecordingFolder
from edge_asr._apps.record.prompts import USUAL_COUNT, Prompt, choose_prompts
from edge_asr._apps.record.takes import TakeCutter
from edge_asr._audio import Samples
from edge_asr._audio.meter import Meter
from edge_asr._audio.microphone import microphone_blocks
from edge_asr._base.errors import AudioError
from edge_asr._cli._device import add_device_options
from edge_asr._cli._options import add_language_option, add_list_option, positive_integer
from edge_asr._cli._output import one_line
from edge_asr._language import read_grammar
from edge_asr._language.languages import language_named

_MAX_TRIES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("grammar", metavar="GRAMMAR")
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the corpus to make or resume"
    )
    parser.add_argument(
        "--count",
        type=positive_integer,
        metavar="N",
        help=f"phrases in all (default: {USUAL_COUNT}, or more to cover every word)",
    )
    parser.add_argument("--speaker", metavar="NAME", help="who speaks, when several share DIR")
    add_list_option(parser)
    add_language_option(parser)
    add_device_options(parser)


def run(args: argparse.Namespace) -> None:
    graph = read_grammar(args.grammar, lists=args.lists, language=args.language)
    lexicon = language_named(graph.language or "en").lexicon()
    lexicon.prepare(graph.places)
    prompts = choose_prompts(graph, lexicon, args.count)
    folder = RecordingFolder(Path(args.output), args.speaker)
    if missing := folder.missing(prompts):
        with closing(microphone_blocks(args.device)) as blocks:
            _Prompter(blocks).record(missing, len(prompts), folder)
    print(f"all {len(prompts)} phrases are in {one_line(args.output)}", file=sys.stderr)


class _RedoError(Exception):
    """The speaker pressed Enter."""


class _Prompter:
    def __init__(self, blocks: Iterator[Samples]) -> None:
        self._blocks = blocks
        self._meter = Meter()
        self._enter = threading.Event()
        self._cutter = TakeCutter(self._watched_blocks())

    def record(self, prompts: list[Prompt], total: int, folder: RecordingFolder) -> None:
        next(self._blocks)  # A missing microphone is reported before any prompt.
        self._say("Say each phrase, then pause. Ctrl-C stops; the same command resumes.")
        if os.isatty(0):
            self._say("After a slip, press Enter to go back one phrase.")
            threading.Thread(target=self._watch_keyboard, daemon=True).start()
        index = 0
        while index < len(prompts):
            prompt = prompts[index]
            self._say(f"[{total - len(prompts) + index + 1}/{total}] {prompt.text}")
            try:
                folder.add(prompt.text, self._good_take(prompt))
                index += 1
            except _RedoError:
                self._cutter = TakeCutter(self._watched_blocks())
                if index:
                    folder.remove_last()
                    index -= 1
            finally:
                self._meter.clear()

    def _good_take(self, prompt: Prompt) -> Samples:
        for tries in range(1, _MAX_TRIES + 1):
            take = self._cutter.next_take(prompt.phones)
            if take.fault is None:
                return take.samples
            if tries < _MAX_TRIES:
                self._say(f"  {take.fault}. Again: {prompt.text}")
        raise AudioError(f"stopped after {_MAX_TRIES} tries; the last was {take.fault}")

    def _watched_blocks(self) -> Iterator[Samples]:
        for block in self._blocks:
            if self._enter.is_set():
                self._enter.clear()
                raise _RedoError
            self._meter.show(block)
            yield block

    def _watch_keyboard(self) -> None:
        while os.read(0, 1024):  # sys.stdin would hold a lock that Python needs at exit.
            self._enter.set()

    def _say(self, line: str) -> None:
        self._meter.clear()
        print(one_line(line), file=sys.stderr, flush=True)
