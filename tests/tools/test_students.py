from collections import Counter
from pathlib import Path

import pytest

from tests.support.require import require_module

require_module("torch")

from tools.recipes.english.clips import Clip  # noqa: E402
from tools.recipes.english.sources import SYNTHETIC  # noqa: E402
from tools.recipes.english.students import heard_clips  # noqa: E402


def times_heard(sizes):
    """By corpus, from the number of its clips."""
    clips = [
        Clip(Path(f"{corpus}-{n}"), ("word",), Path(), 0, 1, corpus, None, {}, "", None)
        for corpus, size in sizes.items()
        for n in range(size)
    ]
    return Counter(clip.corpus for clip, _ in heard_clips(dict.fromkeys(clips)))


def test_isolated_commands_are_thinned():
    heard = times_heard({"librispeech": 100, "commands": 40})
    assert heard == {"librispeech": 100, "commands": 10}


@pytest.mark.parametrize(("phrases", "heard"), [(2, 16), (50, 250), (900, 900)])
def test_synthetic_phrases_count_from_once_to_eight_times(phrases, heard):
    assert times_heard({"librispeech": 1000, SYNTHETIC: phrases})[SYNTHETIC] == heard
