"""The figures of an evaluation, as `evaluate` returns them and as people read them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from edge_asr._evaluate.intervals import error_rate, per_hour, proportion
from edge_asr._evaluate.language import Language
from edge_asr._evaluate.rejection import suggest_threshold, trade_off
from edge_asr._evaluate.scoring import Clip, OtherClip

_RATE_NAMES = {
    "accuracy": "commands right",
    "rejected": "commands rejected",
    "word_error": "word error",
    "sentence_error": "sentence error",
    "intent_accuracy": "intent accuracy",
    "slot_accuracy": "slot accuracy",
    "other_accepted": "other recordings accepted",
}


@dataclass(frozen=True)
class Evaluation:
    clips: Sequence[Clip]
    others: Sequence[OtherClip]
    skipped: Sequence[str]  # why each was unreadable
    language: Language
    threshold: float

    @property
    def transcribed(self) -> list[Clip]:
        return [clip for clip in self.clips if clip.utterance.words]


def summarize(evaluation: Evaluation) -> dict[str, Any]:
    clips, others, transcribed = evaluation.clips, evaluation.others, evaluation.transcribed
    errors = [clip.word_errors for clip in transcribed]
    words = [len(clip.reference) for clip in transcribed]
    wrong = [pair for clip in transcribed for pair in clip.alignment if pair.wrong]
    false_accepts = [sum(heard.accepted for heard in other.heard) for other in others]
    other_seconds = sum(other.seconds for other in others)
    estimates = {
        "accuracy": proportion(clip.right for clip in clips),
        "rejected": proportion(not clip.heard.accepted for clip in clips),
        "word_error": error_rate(errors, words),
        "sentence_error": proportion(map(bool, errors)),
        "intent_accuracy": proportion(
            clip.heard.accepted and clip.intent_matches
            for clip in clips
            if clip.utterance.intent is not None
        ),
        "slot_accuracy": proportion(
            clip.heard.accepted and clip.slots_match
            for clip in clips
            if clip.utterance.slots is not None
        ),
        "other_accepted": proportion(map(bool, false_accepts)),
        "false_accepts_per_hour": per_hour(sum(false_accepts), other_seconds),
    }
    return {
        "commands": len(clips),
        "other": len(others),
        "other_seconds": other_seconds,
        "skipped": len(evaluation.skipped),
        "threshold": evaluation.threshold,
        **{name: estimate and estimate.value for name, estimate in estimates.items()},
        "intervals": {name: [rate.low, rate.high] for name, rate in estimates.items() if rate},
        "words": sum(words),
        "substitutions": sum(bool(pair.said and pair.heard) for pair in wrong),
        "deletions": sum(not pair.heard for pair in wrong),
        "insertions": sum(not pair.said for pair in wrong),
        "perplexity": evaluation.language.perplexity(
            filter(None, (clip.sentence for clip in clips))
        ),
        "suggested_threshold": suggest_threshold(clips, others),
        "trade_off": [point._asdict() for point in trade_off(clips, others)[::10]],
    }


def headlines(summary: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The name, value and interval of each figure that the labels allowed."""
    intervals = summary["intervals"]
    for key, name in _RATE_NAMES.items():
        if key in intervals:
            yield name, f"{summary[key]:.1%}", "{:.1%} to {:.1%}".format(*intervals[key])
    if (key := "false_accepts_per_hour") in intervals:
        interval = "{:.1f} to {:.1f}".format(*intervals[key])
        yield "false accepts per hour", f"{summary[key]:.1f}", interval
    if summary["perplexity"] is not None:
        yield "perplexity", f"{summary['perplexity']:.1f}", ""
