"""Where the errors are: by speaker, by command, by confusion and by clip."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from scipy.stats import hypergeom

from edge_asr._evaluate.intervals import Estimate, proportion
from edge_asr._evaluate.scoring import Clip, Pair

MIN_GROUP = 10
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Group:
    name: str
    clips: int
    failures: int
    rejected: int
    error: Estimate | None
    word_error: float | None
    stands_out: bool  # fails more than chance explains, given how many groups there are


def by_speaker(clips: Sequence[Clip]) -> list[Group]:
    return _groups(clips, lambda clip: clip.utterance.speaker)


def by_command(clips: Sequence[Clip]) -> list[Group]:
    return _groups(clips, lambda clip: clip.utterance.intent or " ".join(clip.reference))


def word_confusions(clips: Sequence[Clip]) -> Counter[Pair]:
    return Counter(
        pair
        for clip in clips
        if clip.reference and clip.heard.text
        for pair in clip.candidate_alignment
        if pair.wrong
    )


def meaning_confusions(clips: Sequence[Clip]) -> Counter[tuple[str, Pair]]:
    """Keyed by "intent" or "slot NAME", and the two values."""
    confusions: Counter[tuple[str, Pair]] = Counter()
    for clip in clips:
        if clip.heard.text:
            confusions.update(item for item in meaning_pairs(clip) if item[1].wrong)
    return confusions


def meaning_pairs(clip: Clip) -> list[tuple[str, Pair]]:
    pairs = []
    if clip.utterance.intent is not None:
        pairs.append(("intent", Pair(clip.utterance.intent, clip.heard.intent or "")))
    if clip.utterance.slots is not None:
        pairs += [(f"slot {name}", pair) for name, pair in clip.slot_pairs.items()]
    return pairs


def worst_clips(clips: Sequence[Clip]) -> list[Clip]:
    """Acting on a wrong command is worse than asking again, and worst when done with confidence."""
    failed = [clip for clip in clips if not clip.right]
    return sorted(
        failed, key=lambda clip: (not clip.heard.accepted, clip.understood, -clip.heard.confidence)
    )


def _groups(clips: Sequence[Clip], key: Callable[[Clip], str | None]) -> list[Group]:
    members = defaultdict(list)
    for clip in clips:
        if name := key(clip):
            members[name].append(clip)
    all_failures = sum(not clip.right for clip in clips)
    groups = []
    for name, group in members.items():
        failures = sum(not clip.right for clip in group)
        words = sum(len(clip.reference) for clip in group)
        errors = sum(clip.word_errors for clip in group if clip.reference)
        chance = hypergeom.sf(failures - 1, len(clips), all_failures, len(group))
        groups.append(
            Group(
                name,
                len(group),
                failures,
                rejected=sum(not clip.heard.accepted for clip in group),
                error=proportion(not clip.right for clip in group),
                word_error=errors / words if words else None,
                stands_out=chance < _SIGNIFICANCE / len(members),
            )
        )
    return sorted(groups, key=_severity, reverse=True)


def _severity(group: Group) -> tuple[float, float]:
    """The interval's lower end ranks 9 failures in 20 above 1 in 1."""
    return group.error.low if group.error else 0, group.word_error or 0
