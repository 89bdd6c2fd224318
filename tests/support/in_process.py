"""The command line, run without the cost of a new interpreter."""

import argparse
import io
import json
import re
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


def run_main(*arguments, terminal=False):
    """What `python -m edge_asr ARGUMENTS` does. `terminal` is what standard error claims to be."""
    stdout, stderr, status = io.StringIO(), io.StringIO(), 0
    stderr.isatty = lambda: terminal
    argv = ["edge-asr", *map(str, arguments)]
    with mock.patch.object(sys, "argv", argv), redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            runpy.run_module("edge_asr", run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
    return Outcome(status, stdout.getvalue(), stderr.getvalue())


def succeed(*arguments):
    outcome = run_main(*arguments)
    assert outcome.status == 0, outcome.stderr
    return outcome


def json_lines(*arguments):
    return [json.loads(line) for line in succeed(*arguments, "--json").stdout.splitlines()]


def commands():
    return re.findall(r"^ {4}([a-z][\w-]*)", succeed("--help").stdout, re.MULTILINE)


def arguments_of(*command):
    """The argparse actions behind `edge-asr COMMAND --help`."""
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:
        succeed(*command, "--help")
    return print_help.call_args.args[0]._actions


def covers(flag, commands):
    """Marks a test of the effect of `flag` on `commands`, which has spaces between the names.

    It may be in any test file: tests/flags/test_every_flag.py finds it in the source.
    """
    return lambda test: test
