"""How a model wants to be decoded. The compiler writes these into the blob."""

from dataclasses import dataclass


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
