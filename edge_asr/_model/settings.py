"""How a model wants to be decoded. The compiler writes these into the blob."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """Costs are in nats, on the scale of the model's scores."""

    beam: float = 80.0
    grammar_weight: float = 1.0
    word_penalty: float = 0.0
    pause_penalty: float = 0.0
