"""Install the sdist, the wheel and the git repository; run the main job outside the checkout.

The lean install of docs/devices.md comes first, while the environment is still empty.
It checks the last commit: python tools/check_packaging.py
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_GRAMMAR, _CLIP = "lights.jsgf", "lights-synthetic.flac"
_LEAN_PACKAGES = ("cffi", "chardet", "numpy", "soundfile", "soxr")
_EXPECTED_SLOTS = {"room": "kitchen", "state": "on"}
_CHECK_PLAIN_INSTALL = """
import importlib.resources, importlib.util, sys
import edge_asr
assert edge_asr.Recognizer("lights.easr").recognize("lights-synthetic.flac").accepted
loaded = {"edge_asr._train", "edge_asr._compile", "scipy", "lark"} & set(sys.modules)
assert not loaded, f"recognizing from a blob imported {loaded}"
assert importlib.util.find_spec("torch") is None, "the plain install has PyTorch"
assert (importlib.resources.files("edge_asr") / "py.typed").is_file(), "no type information"
for name in edge_asr.__all__:
    getattr(edge_asr, name)
"""


def attempt(*command: str | Path, cwd: Path) -> subprocess.CompletedProcess[str]:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)


def run(*command: str | Path, cwd: Path) -> str:
    done = attempt(*command, cwd=cwd)
    if done.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


def check_nothing_is_left_out(source: Path, wheel: Path, sdist: Path) -> None:
    """Templates, scripts and styles are read only by the verbs that need them."""
    tracked = set(run("git", "ls-files", "edge_asr", cwd=source).splitlines())
    with zipfile.ZipFile(wheel) as built, tarfile.open(sdist) as packed:
        shipped = {wheel: built.namelist(), sdist: [n.partition("/")[2] for n in packed.getnames()]}
    for archive, names in shipped.items():
        if absent := sorted(tracked.difference(names)):
            sys.exit(f"{archive.name} lacks {', '.join(absent)}")


def check_main_job(binaries: Path, folder: Path) -> None:
    edge_asr = binaries / "edge-asr"
    for name in (_GRAMMAR, _CLIP):
        shutil.copy(_ROOT / "examples" / name, folder)
    run(edge_asr, "compile", _GRAMMAR, "-o", "tiny.easr", "--model", "english-tiny", cwd=folder)
    run(edge_asr, "compile", _GRAMMAR, "-o", "lights.easr", cwd=folder)
    result = json.loads(run(edge_asr, "recognize", "lights.easr", _CLIP, "--json", cwd=folder))
    if result["slots"] != _EXPECTED_SLOTS:
        sys.exit(f"expected the slots {_EXPECTED_SLOTS}, not {result}")
    (folder / "clips.tsv").write_text(f"path\ttext\n{_CLIP}\t{result['text']}\n")
    run(edge_asr, "export", "lights.easr", "-o", "firmware", cwd=folder)
    run("cc", "-c", *(folder / "firmware").glob("*.c"), cwd=folder)
    if "Apache License" not in (folder / "firmware/LICENSE").read_text():
        sys.exit("the export lacks its licence")


def check_lean_install(binaries: Path, wheel: Path, folder: Path) -> None:
    run(binaries / "pip", "install", *_LEAN_PACKAGES, cwd=folder)
    run(binaries / "pip", "install", "--no-deps", wheel, cwd=folder)
    check_main_job(binaries, folder)
    refusal = attempt(binaries / "edge-asr", "train", "clips.tsv", "-o", "model.eam", cwd=folder)
    if refusal.returncode != 1 or not refusal.stderr.startswith("edge-asr: error: this needs"):
        sys.exit(f"training in the lean install should name what it lacks:\n{refusal.stderr}")


def check_plain_install(binaries: Path, requirement: str, folder: Path) -> None:
    run(binaries / "pip", "install", requirement, cwd=folder)
    check_main_job(binaries, folder)
    evaluate = ["eval", "lights.easr", "clips.tsv", "--report", "report.html"]
    run(binaries / "edge-asr", *evaluate, cwd=folder)
    run(binaries / "python", "-c", _CHECK_PLAIN_INSTALL, cwd=folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        run("git", "clone", "--quiet", _ROOT, "source", cwd=work)
        run(sys.executable, "-m", "build", "--outdir", "dist", "source", cwd=work)
        run(sys.executable, "-m", "venv", "venv", cwd=work)
        binaries = work / "venv/bin"
        (wheel,), (sdist,) = work.glob("dist/*.whl"), work.glob("dist/*.tar.gz")
        check_nothing_is_left_out(work / "source", wheel, sdist)
        (work / "lean").mkdir()
        check_lean_install(binaries, wheel, work / "lean")
        print("lean: installs, compiles, recognizes and exports", flush=True)
        ways = {
            "wheel": str(wheel),
            "sdist": str(sdist),
            "git": f"git+{(work / 'source').as_uri()}",
        }
        for way, requirement in ways.items():
            run(binaries / "pip", "uninstall", "--yes", "edge-asr", cwd=work)
            (work / way).mkdir()
            check_plain_install(binaries, requirement, work / way)
            print(f"{way}: installs, compiles, recognizes, evaluates and exports", flush=True)


if __name__ == "__main__":
    main()
