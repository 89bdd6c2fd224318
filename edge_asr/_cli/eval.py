"""edge-asr eval"""

import argparse
from typing import Any

from edge_asr._cli._options import add_executor_options, add_source_options, source_options
from edge_asr._cli._output import print_json
from edge_asr._evaluate import evaluate
from edge_asr._evaluate.summary import headlines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser)
    parser.add_argument("corpus", metavar="CORPUS", help="commands with transcripts or meanings")
    parser.add_argument(
        "--other",
        action="append",
        default=[],
        metavar="CORPUS",
        help="recordings that hold no command; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON object")
    parser.add_argument("--report", metavar="FILE.html", help="write a page on why commands fail")
    add_executor_options(parser)


def run(args: argparse.Namespace) -> int:
    summary = evaluate(
        **source_options(args),
        corpus=args.corpus,
        other=args.other,
        report=args.report,
        jobs=args.jobs,
        cluster=args.cluster,
    )
    if args.json:
        print_json(summary)
    else:
        _print_figures(summary)
        if summary["commands"] and summary["other"]:
            _print_trade_off(summary)
    return 1 if summary["skipped"] else 0


def _print_figures(summary: dict[str, Any]) -> None:
    print(
        "commands: {commands}, other recordings: {other}, skipped: {skipped}, "
        "threshold: {threshold:g}".format(**summary)
    )
    for name, value, interval in headlines(summary):
        print(f"{name:<26}{value:>7}" + (f"  (95% interval: {interval})" if interval else ""))
    if summary["words"]:
        print(
            "words: {words}, substituted: {substitutions}, deleted: {deletions}, "
            "inserted: {insertions}".format(**summary)
        )


def _print_trade_off(summary: dict[str, Any]) -> None:
    print("\nthreshold    right  misheard  other accepted  per hour")
    for point in summary["trade_off"]:
        shares = "{threshold:9.1f}{accuracy:9.1%}{misheard:10.1%}{other_accepted:16.1%}"
        print(shares.format(**point) + f"{point['false_accepts_per_hour'] or 0:10.1f}")
    if summary["suggested_threshold"] is not None:
        print(f"suggested threshold: {summary['suggested_threshold']:.2f}")
