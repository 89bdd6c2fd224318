import re

import edge_asr
from tests.support.cli import ROOT


def test_the_header_has_the_version_of_the_package():
    major, minor, patch = map(int, edge_asr.__version__.split(".")[:3])
    (number,) = re.findall(
        r"#define EASR_VERSION (\d+)", (ROOT / "csrc/include/edge_asr.h").read_text()
    )
    assert max(minor, patch) < 100
    assert int(number) == 10000 * major + 100 * minor + patch


def test_the_changelog_begins_with_this_version():
    newest = re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)
    assert newest[1] == edge_asr.__version__
