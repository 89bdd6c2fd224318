"""With only the lean install's packages to import. `make check-packaging` tries the real thing."""

import json
import subprocess
import sys

import pytest

from tests.support.cli import CLIP, GRAMMAR, ROOT

LEAN = """
import runpy, sys

class Lean:
    allowed = {"edge_asr", "cffi", "chardet", "numpy", "soundfile", "soxr"}
    allowed |= {"pycparser", "typing_extensions"}

    def find_spec(self, name, path=None, target=None):
        is_package = path is None and name[0] != "_" and name not in sys.stdlib_module_names
        # The compiled parts of chardet share a module that is named by a hash.
        if is_package and name not in self.allowed and not name.endswith("__mypyc"):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)

sys.meta_path.insert(0, Lean())
Lean.allowed.update(sys.argv.pop(1).split())
runpy.run_module("edge_asr", run_name="__main__")
"""


def run_lean(*arguments, also=""):
    command = [sys.executable, "-c", LEAN, also, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=120)


def test_compiling_recognizing_inspecting_and_exporting(tmp_path):
    blob = tmp_path / "lights.easr"
    assert run_lean("compile", GRAMMAR, "-o", blob).returncode == 0
    assert json.loads(run_lean("recognize", blob, CLIP, "--json").stdout)["intent"] == "switch"
    assert "switch" in run_lean("inspect", blob).stdout
    assert run_lean("export", blob, "-o", tmp_path / "firmware").returncode == 0


@pytest.mark.parametrize(
    ("command", "package"),
    [("train a.tsv -o b.eam", "scipy"), ("listen --list-devices", "sounddevice")],
)
def test_another_command_names_the_package_that_it_lacks(command, package):
    done = run_lean(*command.split())
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
    assert done.stderr.endswith(f"pip install {package}\n")


@pytest.mark.parametrize("command", ["listen", "record"])
def test_a_microphone_needs_only_sounddevice(command, tmp_path):
    output = ["-o", tmp_path] if command == "record" else []
    done = run_lean(command, GRAMMAR, *output, "--device", "no such name", also="sounddevice")
    assert "microphone" in done.stderr or "PortAudio" in done.stderr
