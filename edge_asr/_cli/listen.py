"""edge-asr listen"""

import argparse
from contextlib import closing, suppress
from dataclasses import asdict

from edge_asr._audio.meter import Meter
from edge_asr._audio.microphone import Losses, microphone_blocks
from edge_asr._base.errors import EdgeAsrError
from edge_asr._cli._device import add_device_options
from edge_asr._cli._options import add_recognizer_options, source_options, timeout_options
from edge_asr._cli._output import one_line, print_json, print_result, print_warning
from edge_asr._cli._saving import add_saving_options, open_saved_audio
from edge_asr._recognize.recognizer import Recognizer
from edge_asr._runtime.result import Waking


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recognizer_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    parser.add_argument(
        "--wake-events",
        action="store_true",
        help="also print a line when the wake phrase is heard, and when no command follows it",
    )
    add_saving_options(parser)
    add_device_options(parser)


def run(args: argparse.Namespace) -> None:
    meter = Meter()

    def on_wake(waking: Waking) -> None:
        line = f"{waking.start:.2f}-{waking.end:.2f} s: woken: {waking.phrase}"
        tell({"event": "wake", **asdict(waking)}, f"{line} [{waking.confidence:.2f}]")

    def on_wake_timeout(time: float) -> None:
        tell({"event": "wake_timeout", "time": time}, f"{time:.2f} s: no command followed")

    def tell(event: dict[str, object], line: str) -> None:
        meter.clear()
        if args.json:
            print_json(event)
        else:
            print(one_line(line), flush=True)

    recognizer = Recognizer(
        **source_options(args),
        **timeout_options(args),
        on_wake=on_wake if args.wake_events else None,
        on_wake_timeout=on_wake_timeout if args.wake_events else None,
        keep_audio=args.save_audio is not None,
    )
    saved, losses = open_saved_audio(args), Losses()
    with suppress(KeyboardInterrupt), closing(microphone_blocks(args.device, losses)) as blocks:
        try:
            for block in blocks:
                for result in recognizer.feed(block):
                    if losses.spoil(result.start):
                        continue
                    meter.clear()
                    print_result(result, None, args.json, timed=True)
                    if saved and result.audio is not None:
                        try:
                            saved.add(result.audio, result)
                        except EdgeAsrError as error:
                            print_warning(error)
                if meter.is_visible:
                    meter.show(block, one_line(recognizer.partial))
        finally:
            meter.clear()
