"""What a recognizer heard."""

from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Word:
    """Times are seconds from the start of the input, and `confidence` is 0 to 1."""

    text: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Result:
    """One utterance. A rejected one has no text, intent, slots or words, but a `reason`
    ("no_speech", "low_confidence", "incomplete" or "too_long") and the text of its `candidate`.

    `alternatives` are the runners-up of an n-best list. `score` ranks them: the log of how much
    more likely the sentence is than any speech at all.
    """

    accepted: bool
    text: str = ""
    intent: str | None = None
    slots: dict[str, str | int] = field(default_factory=dict)
    confidence: float = 0.0
    start: float = 0.0
    end: float = 0.0
    words: tuple[Word, ...] = ()
    reason: str | None = None
    candidate: str | None = None
    alternatives: tuple["Result", ...] = ()
    score: float = 0.0
    # Of a rejection: the candidate in full.
    _unrejected: "Result | None" = field(default=None, repr=False, compare=False)
    # Of a whole recording: the mean log likelihood of a frame.
    _likelihood: float = field(default=0.0, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints, without `file`."""
        keys = ["accepted", "text", "intent", "slots", "confidence", "start", "end"]
        plain = {key: getattr(self, key) for key in keys}
        plain |= {"slots": dict(self.slots), "words": [asdict(word) for word in self.words]}
        if not self.accepted:
            plain |= {"reason": self.reason, "candidate": self.candidate}
        if self.alternatives:
            plain["score"] = self.score
            plain["alternatives"] = [
                other.to_dict() | {"score": other.score} for other in self.alternatives
            ]
        return plain
