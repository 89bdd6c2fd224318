import subprocess
import sys

import pytest

from edge_asr._cli import _COMMANDS, main
from tests.support.cli import ROOT


@pytest.mark.parametrize("command", _COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: edge-asr {command} ")


def test_an_unknown_command_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["transcribe"])
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("edge-asr: error: ")
    assert "'transcribe'" in line


def test_ctrl_c_while_a_library_loads_is_one_line():
    program = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, path=None, target=None):
        if name == "numpy":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as NumPy's C code does")

sys.meta_path.insert(0, Interrupter())
runpy.run_module("edge_asr", run_name="__main__")
"""
    command = [sys.executable, "-c", program, "inspect", "english"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (130, "edge-asr: interrupted\n")
