"""The README and the tutorial work when typed in order, and the manual's links lead somewhere."""

import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from edge_asr._cli import _Parser
from tests.support.cli import ROOT
from tests.support.require import require_tool

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# CI itself runs these, and they are what made the environment of this test.
SET_UP = re.compile(r"^(make|sudo apt) .*$", re.MULTILINE)
# These wait for someone to speak, so only their flags are checked.
LIVE = re.compile(r"^edge-asr (listen|record) (.*)$", re.MULTILINE)


def check_flags(match):
    parser = _Parser()
    importlib.import_module(f"edge_asr._cli.{match[1]}").add_arguments(parser)
    parser.parse_args(shlex.split(match[2], comments=True))
    return ""


def type_in_order(page, folder):
    """Each text block shows lines that the block before it must print."""
    (folder / "examples").symlink_to(ROOT / "examples")
    (folder / "build").mkdir()  # as `make demo` leaves it
    (folder / ".venv/bin").mkdir(parents=True)
    (folder / ".venv/bin/activate").write_text(f"PATH={shlex.quote(str(folder))}/.venv/bin:$PATH")
    for name, arguments in {"python": "", "edge-asr": "-m edge_asr"}.items():
        program = folder / ".venv/bin" / name
        program.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        program.chmod(0o755)
    script, shown = [], {}
    for language, body in BLOCK.findall(page.read_text()):
        if language == "python":
            compile(body, page.name, "exec")
            if ".listen(" not in body:
                script.append(f"python - <<'END'\n{body}END")
        elif language == "sh":
            script.append(LIVE.sub(check_flags, SET_UP.sub("", body)))
        elif language == "text":
            shown[len(script) - 1] = body.splitlines()
    inactive = [each for each in os.get_exec_path() if not Path(each, "edge-asr").exists()]
    done = subprocess.run(
        ["bash", "-e", "-c", "\nprintf '\\f'\n".join(script)],
        cwd=folder,
        env=os.environ | {"PATH": os.pathsep.join(inactive), "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    printed = done.stdout.split("\f")
    assert shown
    for step, lines in shown.items():
        for line in lines:
            assert line in printed[step]


def test_the_readme(tmp_path):
    type_in_order(ROOT / "README.md", tmp_path)
    assert (tmp_path / "build/firmware/commands.c").exists()


def test_the_tutorial(tmp_path):
    require_tool("flite"), require_tool("cc")
    type_in_order(ROOT / "docs/tutorial.md", tmp_path)
    assert "What to change" in (tmp_path / "build/tutorial/report.html").read_text()


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
