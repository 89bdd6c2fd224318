import itertools

import numpy as np

from edge_asr._calibrate.trials import Clip, TrialMaker


def clip(*words):
    return Clip(words, np.zeros((1, 1), np.uint8), np.zeros(1, np.uint8))


def listed(trial):
    return {word.text for word in trial.grammar.options}


def test_a_word_is_said_to_a_list_with_it_and_to_one_with_its_rhyme():
    sounds = {word: tuple(word) for word in ["go", "no", "yes", "stop", "left"]}
    command, rhyme = TrialMaker(sounds).make_harder([clip("go"), clip("stop")], [])
    assert [(case.kind, case.clip.words) for case in command.cases] == [("command", ("go",))]
    assert [(case.kind, case.clip.words) for case in rhyme.cases] == [("unlisted", ("go",))]
    assert "go" in listed(command)
    assert listed(rhyme) == listed(command) - {"go"} | {"no"}


def test_all_the_talk_is_played_to_patterns():
    sounds = {"".join(word): word for word in itertools.product("abcde", repeat=3)}
    talk = [clip() for _ in range(3)]
    cases = [case for trial in TrialMaker(sounds).make_harder([], talk) for case in trial.cases]
    assert {case.kind for case in cases} == {"talk"}
    assert {id(case.clip) for case in cases} == set(map(id, talk))
