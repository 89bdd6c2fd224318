"""Each long flag of each command has a test of its effect, marked with `covers`."""

import ast

import pytest

import edge_asr
from tests.support.cli import ROOT
from tests.support.in_process import arguments_of, commands, covers, succeed


def covered_in(source):
    """Pairs of a command and a flag. A test that never spells out its flag does not count."""
    for test in ast.walk(ast.parse(source)):
        if isinstance(test, ast.FunctionDef) and test.name.startswith("test_"):
            marks = [
                each for each in test.decorator_list if ast.unparse(each).startswith("covers(")
            ]
            test.decorator_list = [each for each in test.decorator_list if each not in marks]
            literals = [node.value for node in ast.walk(test) if isinstance(node, ast.Constant)]
            for mark in marks:
                flag, names = map(ast.literal_eval, mark.args)
                if flag in literals:
                    yield from ((name, flag) for name in names.split())


def test_a_mark_counts_only_on_a_test_that_uses_the_flag():
    source = "@covers('--a', 'x y')\n@covers('--b', 'x')\ndef test_it(): run('--a')"
    assert list(covered_in(source)) == [("x", "--a"), ("y", "--a")]


def test_every_flag_has_a_test():
    parsers = {"edge-asr": arguments_of(), **{name: arguments_of(name) for name in commands()}}
    flags = {
        (command, flag)
        for command, actions in parsers.items()
        for action in actions
        for flag in action.option_strings
        if flag.startswith("--") and flag != "--help"
    }
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    covered = {pair for source in sources if "@covers(" in source for pair in covered_in(source)}
    assert sorted(flags - covered) == [], "write a test of each, and mark it with @covers"
    assert sorted(covered - flags) == [], "there are no such flags"


@pytest.mark.parametrize("command", commands())
def test_help_names_every_flag(command):
    shown = succeed(command, "--help").stdout
    assert all(flag in shown for action in arguments_of(command) for flag in action.option_strings)


@covers("--version", "edge-asr")
def test_version():
    assert succeed("--version").stdout == f"edge-asr {edge_asr.__version__}\n"
