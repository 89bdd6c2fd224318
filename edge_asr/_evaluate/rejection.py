"""What each threshold would keep and let through."""

from collections.abc import Sequence
from typing import NamedTuple

from edge_asr._evaluate.scoring import Clip, OtherClip
from edge_asr._runtime.result import Result

MIN_FOR_SUGGESTION = 20
_THRESHOLDS = [step / 100 for step in range(100)]


class OperatingPoint(NamedTuple):
    """Shares of the commands, then of the recordings that are no command. None without any."""

    threshold: float
    accuracy: float | None
    misheard: float | None
    other_accepted: float | None
    false_accepts_per_hour: float | None


def trade_off(clips: Sequence[Clip], others: Sequence[OtherClip]) -> list[OperatingPoint]:
    hours = sum(other.seconds for other in others) / 3600
    points = []
    for threshold in _THRESHOLDS:
        right, misheard, false_accepts = _count(clips, others, threshold)
        points.append(
            OperatingPoint(
                threshold,
                _ratio(right, len(clips)),
                _ratio(misheard, len(clips)),
                _ratio(sum(map(bool, false_accepts)), len(others)),
                _ratio(sum(false_accepts), hours),
            )
        )
    return points


def suggest_threshold(clips: Sequence[Clip], others: Sequence[OtherClip]) -> float | None:
    """The threshold with the fewest mistakes, if commands and other speech are equally common."""
    chances = sum(max(1, len(other.heard)) for other in others)
    if min(sum(clip.understood for clip in clips), chances) < MIN_FOR_SUGGESTION:
        return None
    costs = []
    for threshold in _THRESHOLDS:
        right, misheard, false_accepts = _count(clips, others, threshold)
        costs.append((misheard - right) * chances + sum(false_accepts) * len(clips))
    best = [value for value, cost in zip(_THRESHOLDS, costs, strict=True) if cost == min(costs)]
    return best[len(best) // 2]  # The middle of a tie leaves a margin on both sides.


def _count(
    clips: Sequence[Clip], others: Sequence[OtherClip], threshold: float
) -> tuple[int, int, list[int]]:
    kept = [clip.understood for clip in clips if _passes(clip.heard, threshold)]
    false_accepts = [sum(_passes(heard, threshold) for heard in other.heard) for other in others]
    return sum(kept), len(kept) - sum(kept), false_accepts


def _passes(heard: Result, threshold: float) -> bool:
    return heard.reason in (None, "low_confidence") and heard.confidence >= threshold


def _ratio(count: int, total: float) -> float | None:
    return count / total if total else None
