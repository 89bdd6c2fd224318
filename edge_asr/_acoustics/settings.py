"""How a model wants to be decoded. The compiler writes these into the blob."""

from dataclasses import dataclass

# What csrc/confidence.c measures of a sentence, in this order. A frame's excess is how many nats
# its state lies behind the best state. A single word has the first six.
CONFIDENCE_FEATURES = (
    "mean",  # excess of the words, over the first frame of each state
    "worst_word",  # the same for the worst word
    "worst_stretch",  # excess per frame of the worst 200 ms or so
    "brevity",  # 1 / seconds of words
    "length",  # log2(1 + tenths of a second of words)
    "pace",  # states per frame: 1 when the words are squeezed as far as they go
    "unexplained",  # nats of speech in the pauses around and between the words, per frame of words
    "adjacent",  # log2(1 + those nats)
    "gain",  # nats per frame by which the sentence beats the garbage model
    "lag",  # log2(1 + nats by which an unfinished sentence beat this one)
)


def _weights(bias: float, **by_feature: float) -> tuple[float, ...]:
    return (bias, *(by_feature.get(feature, 0.0) for feature in CONFIDENCE_FEATURES))


@dataclass(frozen=True)
class Settings:
    """Costs are in nats, on the scale of the model's scores."""

    beam: float = 80.0
    grammar_weight: float = 1.0
    word_penalty: float = 0.0
    pause_penalty: float = 0.0
    filler_penalty: float = 20.0
    # The garbage model costs this much a frame more than the best state. A frame is speech when
    # silence lies further behind. Keep it above the mean excess of right words, and below that of
    # silence.
    speech_penalty: float = 6.0
    # The cost of dropping what was said before a pause. At most three quarters of the beam is used.
    restart_penalty: float = 50.0
    # Added to each self-loop of speech. Without it a word of few states may rest in whichever fits
    # best, and so beats a longer word that must pass through a faint sound.
    self_loop_penalty: float = 0.0
    sum_paths: bool = False  # add the probabilities of paths that meet within a word
    skip_repeats: int = 0  # frames in a row to pass over when their codes repeat
    # The logit of a confidence: a bias, then a weight for each feature.
    confidence: tuple[float, ...] = _weights(7.5, mean=-0.9, unexplained=-2.0)
    word_confidence: tuple[float, ...] = _weights(7.0, mean=-1.0)
