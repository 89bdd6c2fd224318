import os

import pytest

from edge_asr import EdgeAsrError
from edge_asr._base.files import BLOB, check_output, refuse_to_overwrite


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_known_through_a_link(tmp_path, link):
    (tmp_path / "input").touch()
    link(tmp_path / "input", tmp_path / "output")
    with pytest.raises(EdgeAsrError, match="output: the output would overwrite"):
        refuse_to_overwrite(tmp_path / "output", [None, 3, b"EASR", "absent", tmp_path / "input"])
    refuse_to_overwrite(tmp_path / "output", [None, 3, b"EASR", "absent", tmp_path])


@pytest.mark.parametrize("name", [".", "absent/output"])
def test_an_output_is_a_file_in_an_existing_folder(tmp_path, name):
    check_output(tmp_path / "output", BLOB)
    with pytest.raises(EdgeAsrError, match="cannot write"):
        check_output(tmp_path / name, BLOB)
