"""Trying a blob on stored talk, and raising its threshold until talk seldom sets it off.

The threshold itself stays the caller's. The blob gets a factor on the odds of its confidence, which
comes to the same.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from edge_asr._acoustics.scorer import Scorer
from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._compile.blob import rerate_blob
from edge_asr._compile.blob.container import split_sections
from edge_asr._compile.talk import Stream, talk_for
from edge_asr._native import lib
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD, Decoder
from edge_asr._runtime.reading import WOKEN

Gate = Literal["command", "wake", "spot"]  # the first decision that talk must get past

# A false waking does nothing unless a command follows. A plain grammar has no such rate, since it
# may well be used only where a command is expected.
_USUAL_RATES: dict[Gate, float] = {"spot": 0.5, "wake": 10}
_NAMES = {"command": "false accepts", "wake": "false wakings", "spot": "false accepts"}
_LEAST_USUAL_ODDS = 1 / 9  # a threshold of 0.9; beyond it, the phrase itself is seldom heard
_LEAST_ODDS = 1 / 1000
_TOLERANCE = 2  # An hour of talk tells a rate no better than this.
_LENIENT = 0.02
_USUAL_WORK = 20_000_000  # tokens times frames, so that a huge grammar hears only some of the talk
# Rare rates are extrapolated from the best few likenesses. Over 120 phrases of held-out speech,
# their number fell by e for each such step of the logit.
_TAIL, _SLOPE = 6, 0.7
_MEDIAN_RANK = 0.56  # exp of the mean log of the first event's time, in a Poisson process
_HIGHEST_RATE = 3600


class Trial(NamedTuple):
    """What talk made a blob accept, or nearly."""

    logits: tuple[float, ...]  # highest first, and at least a tail of them
    hours: float

    def rate(self, odds: float) -> float:
        """An hour, at the default threshold, with this factor on the odds."""
        bar = -math.log(odds)
        if (count := sum(logit >= bar for logit in self.logits)) > _TAIL:
            return count / self.hours
        return min(math.exp((self._hourly_logit() - bar) / _SLOPE), _TAIL / self.hours)

    def odds(self, rate: float) -> float:
        """The factor that gives a rate."""
        if (count := int(rate * self.hours)) > _TAIL:
            return math.exp(-self.logits[count - 1]) if count <= len(self.logits) else 1
        return math.exp(_SLOPE * math.log(rate) - self._hourly_logit())

    def _hourly_logit(self) -> float:
        rates = (np.arange(_TAIL) + _MEDIAN_RANK) / self.hours
        return float(np.mean(self.logits[:_TAIL] + _SLOPE * np.log(rates)))


class Rated(NamedTuple):
    blob: bytes
    report: str | None  # None if it was not tried


def check_rate(rate: float | None) -> None:
    if rate is not None and not 0 < rate <= _HIGHEST_RATE:
        raise EdgeAsrError(f"false accepts an hour must be above 0 and up to {_HIGHEST_RATE}")


def rate_on_talk(
    blob: bytes, scorer: Scorer, gate: Gate, rate: float | None, *, always: bool
) -> Rated:
    """`rate` is the most that may pass the gate in an hour. A blob that has no such limit is tried
    only if `always`."""
    limit = rate or _USUAL_RATES.get(gate)
    work = math.inf if rate else _USUAL_WORK
    if not (limit or always) or (trial := _trial(blob, gate, work)) is None:
        if rate:
            raise EdgeAsrError(
                "false accepts can be set only for a model with a bundled one's network; for this "
                "one, find a threshold with eval --other"
            )
        return Rated(blob, None)
    wanted = min(trial.odds(limit), 1) if limit else 1
    odds = max(wanted, _LEAST_ODDS if rate else _LEAST_USUAL_ODDS)
    report = f"{_roughly(trial.rate(odds))} {_NAMES[gate]} in an hour of talk"
    if limit and trial.rate(odds) > _TOLERANCE * limit:
        warn(f"expect {report}, even at a high threshold; a longer, rarer phrase would do better")
    if odds < 1:
        report += f", by a threshold as strict as {1 / (1 + odds):.2f}"
        report += f" ({_roughly(trial.rate(1))} without)"
        field = f"{gate}_odds"
        blob = rerate_blob(blob, replace(scorer, **{field: getattr(scorer, field) * odds}))
    return Rated(blob, report)


def _roughly(rate: float) -> str:
    return "under 0.1" if rate < 0.1 else f"about {rate:.{0 if rate >= 2 else 1}f}"


@lru_cache(maxsize=8)
def _trial(blob: bytes, gate: Gate, work: float) -> Trial | None:
    if not (talk := talk_for(split_sections(blob)["QUAN"])):
        return None
    found, ms = _played(blob, talk, gate, _LENIENT, work)
    # A doubtful command that is accepted ends its utterance, so the next words pass as one of their
    # own. If they are many enough to be counted, they are therefore found again without that.
    if gate == "command" and sum(chance >= DEFAULT_THRESHOLD for chance in found) > _TAIL:
        sure, ms = _played(blob, talk, gate, DEFAULT_THRESHOLD, work)
        found = sure + [chance for chance in found if chance < DEFAULT_THRESHOLD]
    found += [_LENIENT] * _TAIL
    chances = np.minimum(sorted(found, reverse=True), 1 - 0.5 / lib.EASR_CERTAIN)
    return Trial(tuple(np.log(chances / (1 - chances)).tolist()), ms / 3_600_000)


def _played(
    blob: bytes, talk: Sequence[Stream], gate: Gate, threshold: float, work: float
) -> tuple[list[float], int]:
    """The confidences of what passed the gate, and the milliseconds that were heard."""
    decoder = Decoder(blob)
    decoder.set(lib.EASR_THRESHOLD, round(threshold * lib.EASR_CERTAIN))
    decoder.set(lib.EASR_SPOT, gate == "spot")
    decoder.set(lib.EASR_REPORT_WAKING, gate == "wake")
    found, ms = list[float](), 0
    for stream in talk:
        found += _false(decoder, stream, gate)
        ms += decoder.count(lib.EASR_AUDIO_MS)
        if (work := work - decoder.count(lib.EASR_TOKEN_FRAMES)) < 0:
            break
    return found, ms


def _false(decoder: Decoder, stream: Stream, gate: Gate) -> Iterator[float]:
    """A phrase that is really said is rightly heard, but a command within talk is not meant."""
    decoder.reset()
    for result in decoder.feed_codes(stream.codes, stream.levels):
        said = result.wake if gate == "wake" else result.text
        has_passed = result.reason == WOKEN if gate == "wake" else result.accepted
        if has_passed and (gate == "command" or not stream.has((said or "").split())):
            yield result.confidence
