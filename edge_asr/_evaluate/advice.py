"""Turning an evaluation's findings into what to change."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from edge_asr._evaluate import attributes
from edge_asr._evaluate.breakdown import Group, meaning_confusions, word_confusions
from edge_asr._evaluate.regression import Regression
from edge_asr._evaluate.rejection import MIN_FOR_SUGGESTION, OperatingPoint
from edge_asr._evaluate.summary import Evaluation

_MIN_REPEATS = 3
_MIN_GAIN = 0.02
_EXAMPLES = 5
# By attribute and by whether more of it helps.
_FACTOR_ADVICE = {
    (attributes.SPEAKING_RATE, False): (
        "Fast speech fails more",
        "Prefer longer words, which survive hurried speech, or adapt on recordings at this pace.",
    ),
    (attributes.PERPLEXITY, False): (
        "Sentences with many choices fail more",
        "Narrow the grammar, weight the likely phrases, or activate only the intents in use.",
    ),
    (attributes.LIKELIHOOD, True): (
        "Audio that is unlike the model fails more",
        "Listen to the worst clips for noise, echo or clipping. If that is how the device will "
        "hear, run edge-asr adapt on such recordings.",
    ),
    (attributes.FILLERS, False): (
        "Hesitation costs accuracy",
        "Shorten the commands, or ask for one thing at a time.",
    ),
}


@dataclass(frozen=True)
class Advice:
    title: str
    detail: str


def advise_on_grammar(evaluation: Evaluation) -> Iterator[Advice]:
    failed = [clip for clip in evaluation.transcribed if not clip.understood]
    if unknown := [clip for clip in failed if clip.unknown_words]:
        words = Counter(word for clip in unknown for word in clip.unknown_words)
        yield Advice(
            "Add the words that the grammar lacks",
            f"Failed clips with such a word: {len(unknown)}. Most often: {_commonest(words)}.",
        )
    unsayable = Counter(
        " ".join(clip.sentence)
        for clip in failed
        if not clip.unknown_words and evaluation.language.forbids(clip.sentence)
    )
    if unsayable:
        yield Advice(
            "Allow the phrasings that people use",
            f"Failed clips whose words the grammar has, but not in that order: "
            f"{unsayable.total()}. Most often: {_commonest(unsayable)}.",
        )


def advise_on_confusions(evaluation: Evaluation) -> Iterator[Advice]:
    pairs = word_confusions(evaluation.clips)
    for (_, pair), count in meaning_confusions(evaluation.clips).items():
        pairs[pair] = max(pairs[pair], count)
    added: Counter[str] = Counter()
    confused: Counter[str] = Counter()
    for (said, heard), count in pairs.items():
        if count < _MIN_REPEATS or not heard:
            continue
        if not said:
            added[heard] = count
        elif evaluation.language.vocabulary.issuperset(said.split()):
            confused[f"{said} → {heard}"] = count
    if added:
        yield Advice(
            "Tighten what is optional",
            f"Heard but not said: {_commonest(added)}. Short words that may be left out or "
            "repeated soak up noise: lengthen them, or allow them in fewer places.",
        )
    if confused:
        yield Advice(
            "Reword what sounds alike",
            f"Misheard repeatedly: {_commonest(confused)}. Choose words that differ in more "
            "sounds, or give the speakers' pronunciation with --dict.",
        )


def advise_on_groups(speakers: list[Group], commands: list[Group]) -> Iterator[Advice]:
    if names := _outliers(speakers):
        yield Advice(
            "Adapt to the speakers who fail most",
            f"More failures than chance explains: {names}. Check their microphones, then run "
            "edge-asr adapt on other recordings of them.",
        )
    if names := _outliers(commands):
        yield Advice(
            "Rework the commands that fail most",
            f"More failures than chance explains: {names}. Longer, more distinct phrases help.",
        )


def advise_on_threshold(summary: dict[str, Any], curve: list[OperatingPoint]) -> Iterator[Advice]:
    if not summary["other"]:
        yield Advice(
            "Test speech that is no command",
            f"False accepts were not measured. Give {MIN_FOR_SUGGESTION} or more such recordings "
            "with --other to get a suggested threshold.",
        )
    for point in curve:
        if point.threshold != summary["suggested_threshold"]:
            continue
        misheard = 1 - summary["accuracy"] - summary["rejected"]
        gain = point.accuracy - summary["accuracy"] + misheard - point.misheard
        if gain + summary["other_accepted"] - point.other_accepted >= _MIN_GAIN:
            yield Advice(
                f"Try --threshold {point.threshold:.2f}",
                f"Commands right would go from {summary['accuracy']:.1%} to {point.accuracy:.1%}, "
                f"and other recordings accepted from {summary['other_accepted']:.1%} to "
                f"{point.other_accepted:.1%}. It was chosen on these clips: confirm it on others.",
            )


def advise_on_factors(regression: Regression | None) -> Iterator[Advice]:
    for factor in regression.factors if regression else ():
        advice = _FACTOR_ADVICE.get((factor.name, factor.coefficient.value > 0))
        if factor.matters and advice:
            yield Advice(*advice)


def _commonest(counts: Counter[str]) -> str:
    return ", ".join(f"“{text}” ({count})" for text, count in counts.most_common(_EXAMPLES))


def _outliers(groups: Iterable[Group]) -> str:
    worst = [group for group in groups if group.stands_out][:_EXAMPLES]
    return ", ".join(f"“{group.name}” ({group.failures} of {group.clips})" for group in worst)
