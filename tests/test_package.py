import ast
import subprocess
import sys
from pathlib import Path

import edge_asr
from tests.support.cli import ROOT


def test_type_checkers_see_each_lazy_name_where_it_is_loaded_from():
    imports = {
        alias.name: node.module.removeprefix("edge_asr.")
        for node in ast.walk(ast.parse(Path(edge_asr.__file__).read_text()))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert set(imports) == set(edge_asr.__all__)
    assert edge_asr._LAZY_MODULES.items() <= imports.items()


def test_only_the_listed_names_are_public():
    assert {name for name in dir(edge_asr) if not name.startswith("_")} == set(edge_asr.__all__)
    assert all(callable(getattr(edge_asr, name)) for name in edge_asr.__all__)


def test_importing_the_package_loads_no_stage():
    code = "import sys, edge_asr; print(*(m for m in sys.modules if m.startswith('edge_asr.')))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).split() == [
        b"edge_asr._base",
        b"edge_asr._base.errors",
    ]
