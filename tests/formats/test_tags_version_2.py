"""The tags that format 2 added keep their meaning."""

from pathlib import Path

from edge_asr import Recognizer
from tests.support.toy import say

BLOB = Path(__file__).with_name("tags-v2.easr")


def test_forms_lists_and_skipped_words():
    result = Recognizer(BLOB, threshold=0).recognize(say(0.2, "at dig ten red so", 0.2))
    assert result.text == "at dig ten red"
    assert result.slots == {"v": ["23:50", "07", 10.5], "w": "red", "f": -0.5}
