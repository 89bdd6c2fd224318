"""What a recognizer heard."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from edge_asr._base.text import GARBAGE

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SlotValue = str | int | float
Span = tuple[float, float]  # a start and an end, in seconds


@dataclass(frozen=True)
class Word:
    """One word of a result.

    Attributes:
        text: As the grammar spells it.
        start, end: Seconds from the start of the input.
        confidence: 0 to 1.

    Example:
        >>> recognizer = edge_asr.Recognizer("examples/lights.jsgf")
        >>> result = recognizer.recognize("examples/lights-synthetic.flac")
        >>> [word.text for word in result.words]
        ['turn', 'on', 'the', 'kitchen', 'lights']
    """

    text: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Waking:
    """A wake phrase, as it is heard. See `on_wake` of `Recognizer`.

    Attributes:
        phrase: Its words.
        start, end: Seconds from the start of the input.
        confidence: 0 to 1.

    Example:
        >>> wakings = []
        >>> recognizer = edge_asr.Recognizer(
        ...     "public <room> = the kitchen lights;", wake="turn on", on_wake=wakings.append
        ... )
        >>> results = list(recognizer.stream("examples/lights-synthetic.flac"))
        >>> wakings[0].phrase
        'turn on'
    """

    phrase: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Result:
    """One utterance. A rejected one has no text, intent, slots or words.

    Attributes:
        accepted: Whether it is a command to act on.
        text: The words as the grammar spells them, without the wake phrase.
        intent: The public rule that matched, if the grammar has rules.
        slots: Each slot's name, and its text or integer.
        confidence: The chance that this intent and these slots are what was said, 0 to 1.
        start, end: Seconds from the start of the input.
        words: A `Word` for each word of the text.
        reason: Of a rejection: "no_speech", "low_confidence", "decoy", "not_woken", "incomplete"
            or "too_long".
        candidate: Of a rejection: the text that came nearest, which may be empty.
        alternatives: The runners-up of an n-best list, best first.
        score: What ranks them: the natural log of how much more likely the sentence is than any
            speech at all.
        slot_confidence: Each slot's name, and the chance that its value is what was said.
        wake: The wake phrase that it followed, if any.
        doubtful: Of a rejection: the candidate's words that were in doubt. There are none when the
            trouble is other speech next to them.
        slot_times: The start and end of each slot that holds a wildcard, whose word is "<GARBAGE>".
            For a list, those of each such value.
        audio: With `keep_audio`, its 16 kHz mono int16 samples: the whole of a recording, or in a
            stream the speech and a short margin. Otherwise None.
        audio_start: The time of the first of those samples, in seconds from the start of the input.

    Example:
        >>> recognizer = edge_asr.Recognizer("examples/lights.jsgf")
        >>> result = recognizer.recognize("examples/lights-synthetic.flac")
        >>> result.accepted, result.intent, result.slots["state"]
        (True, 'switch', 'on')
    """

    accepted: bool
    text: str = ""
    intent: str | None = None
    slots: dict[str, SlotValue | list[SlotValue]] = field(default_factory=dict)
    confidence: float = 0.0
    start: float = 0.0
    end: float = 0.0
    words: tuple[Word, ...] = ()
    reason: str | None = None
    candidate: str | None = None
    alternatives: tuple["Result", ...] = ()
    score: float = 0.0
    slot_confidence: dict[str, float] = field(default_factory=dict)
    wake: str | None = None
    doubtful: tuple[str, ...] = ()
    slot_times: dict[str, Span | list[Span]] = field(default_factory=dict)
    audio: "NDArray[np.int16] | None" = field(default=None, repr=False, compare=False)
    audio_start: float = field(default=0.0, repr=False, compare=False)
    # Of a rejection: the candidate in full.
    _unrejected: "Result | None" = field(default=None, repr=False, compare=False)
    # Of a whole recording: the mean log likelihood of a frame.
    _likelihood: float = field(default=0.0, repr=False, compare=False)

    @property
    def _has_wildcard(self) -> bool:
        return any(word.text == GARBAGE for word in self.words)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `--json` prints, without `file`.

        Example:
            >>> edge_asr.Result(False, reason="no_speech").to_dict()["reason"]
            'no_speech'
        """
        keys = ["accepted", "text", "intent", "slots", "confidence", "start", "end"]
        plain = {key: getattr(self, key) for key in keys}
        plain |= {"slots": dict(self.slots), "words": [asdict(word) for word in self.words]}
        plain |= {"slot_confidence": dict(self.slot_confidence), "wake": self.wake}
        if self.slot_times:
            plain["slot_times"] = dict(self.slot_times)
        if not self.accepted:
            plain |= {"reason": self.reason, "candidate": self.candidate}
            plain["doubtful"] = list(self.doubtful)
        if self.alternatives:
            plain["score"] = self.score
            plain["alternatives"] = [
                other.to_dict() | {"score": other.score} for other in self.alternatives
            ]
        return plain
