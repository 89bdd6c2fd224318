import pytest

from edge_asr._cli import _COMMANDS, main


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
