from edge_asr._adapt.judge import Hypothesis
from edge_asr._adapt.unsupervised import most_certain
from tests.support.voices import clips_of, soft_model


def test_each_sentence_keeps_its_most_certain_clips():
    clips = clips_of(soft_model(), 1, range(7), words=["ag"])
    heard = [("on", 0.9), ("on", 0.99), ("on", 0.95), ("on", 0.8), ("off", 0.6), ("up", 0.4)]
    guesses = [*(Hypothesis((word,), certainty) for word, certainty in heard), Hypothesis((), 1.0)]
    kept = [(clip.name, *clip.words) for clip in most_certain(clips, guesses, 0.5)]
    assert kept == [("ag1", "on"), ("ag2", "on"), ("ag4", "off")]
