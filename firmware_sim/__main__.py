"""Runs a blob on a recording as firmware, checks it against the host, and reports the cost."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import edge_asr
from edge_asr._compile.sizes import parse_size
from firmware_sim.report import simulate
from firmware_sim.targets import TARGETS
from firmware_sim.updates import UPDATE_TARGET, simulate_update


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m firmware_sim", description=__doc__)
    parser.add_argument("blob", type=Path)
    parser.add_argument("audio", type=Path)
    parser.add_argument("--target", choices=TARGETS, default="cortex-m4")
    parser.add_argument("--flash", metavar="SIZE", help="the chip's, such as 512k")
    parser.add_argument("--ram", metavar="SIZE", help="the chip's, such as 128k")
    parser.add_argument("--profile", action="store_true", help="count by function; slow")
    parser.add_argument(
        "--update", type=Path, metavar="NEW.easr", help="send it damaged, then whole, at run time"
    )
    args = parser.parse_args()
    if args.update and (args.profile or args.target != UPDATE_TARGET):
        parser.error(f"--update needs {UPDATE_TARGET}, and no --profile")
    try:
        flash, ram = parse_size(args.flash, "--flash"), parse_size(args.ram, "--ram")
        with tempfile.TemporaryDirectory() as folder:
            if args.update:
                report = simulate_update(
                    args.blob, args.update, args.audio, Path(folder), flash=flash, ram=ram
                )
            else:
                report = simulate(
                    args.blob,
                    args.audio,
                    args.target,
                    Path(folder),
                    args.profile,
                    flash=flash,
                    ram=ram,
                )
    except edge_asr.EdgeAsrError as error:
        sys.exit(f"firmware_sim: error: {error}")
    print(json.dumps(report, indent=2, ensure_ascii=False))
    return 0 if report["same_as_host"] else 1


if __name__ == "__main__":
    sys.exit(main())
