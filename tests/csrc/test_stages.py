"""The folders of csrc/ include one another in one direction."""

import re
from pathlib import Path

CSRC = Path(__file__).parents[2] / "csrc"
_BOTTOM = {"include", "base"}
MAY_USE = {
    "include": set(),
    "base": set(),
    "blob": _BOTTOM,
    "kernels": {"base"},
    "network": {*_BOTTOM, "kernels"},
    "frontend": {*_BOTTOM, "kernels", "blob", "network"},
    "search": {"base", "kernels", "blob"},
    "decide": {*_BOTTOM, "blob", "search"},
    "listen": {*_BOTTOM, "kernels", "blob", "frontend", "search", "decide"},
}


def stage_of(path):
    return path.resolve().relative_to(CSRC.resolve()).parts[0]


def test_a_stage_includes_only_those_below_it():
    sources = list(CSRC.rglob("*.[ch]"))
    assert set(map(stage_of, sources)) == MAY_USE.keys()
    for source in sources:
        included = re.findall(r'#include "([^"]+)"', source.read_text())
        used = {stage_of(source.parent / name) for name in included}
        assert used <= {stage_of(source), *MAY_USE[stage_of(source)]}, source
