import re
import shlex
import subprocess
import sys

from edge_asr._cli import _Parser, serve
from tests.support.cli import ROOT
from tests.support.require import require_tool

DEPLOY = ROOT / "deploy"


def test_systemd_accepts_the_unit(tmp_path):
    unit = (DEPLOY / "edge-asr.service").read_text()
    program = re.search(r"^ExecStart=(\S+)", unit, re.MULTILINE)[1]
    assert program.removesuffix("edge-asr") + "pip" in (DEPLOY / "install.sh").read_text()
    # It checks that the program exists, and only warns of a setting that it does not know.
    (copy := tmp_path / "edge-asr.service").write_text(unit.replace(program, sys.executable))
    done = subprocess.run([require_tool("systemd-analyze"), "verify", copy], capture_output=True)
    assert done.returncode == 0 and b"edge-asr" not in done.stderr, done.stderr


def test_its_settings_serve_on_loopback():
    words = shlex.split((DEPLOY / "edge-asr.env").read_text(), comments=True)
    settings = dict(word.split("=", 1) for word in words)
    serve.add_arguments(parser := _Parser())
    assert parser.parse_args(shlex.split(settings["ARGUMENTS"])).uri.startswith("tcp://127.0.0.1:")
