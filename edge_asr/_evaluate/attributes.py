"""The measurable properties of clips and words that might explain their errors."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from edge_asr._corpus import split_words
from edge_asr._evaluate.language import Language
from edge_asr._evaluate.scoring import Clip
from edge_asr._language import languages

SPEAKING_RATE = "speaking rate (phones a second)"
UNKNOWN_WORDS = "share of unknown words"
PERPLEXITY = "log perplexity"
LIKELIHOOD = "acoustic likelihood"
FILLERS = "share of fillers"


def clip_accuracy(clip: Clip) -> float:
    """Before rejection, which follows the likelihood by design and would fake a correlation."""
    if not clip.reference:
        return float(clip.understood)
    return max(0.0, 1 - sum(pair.wrong for pair in clip.candidate_alignment) / len(clip.reference))


def clip_attributes(clips: Sequence[Clip], language: Language) -> dict[str, NDArray]:
    """NaN stands for what a clip's label or hypothesis does not tell."""
    perplexities = [language.perplexity([c.sentence]) if c.reference else None for c in clips]
    columns: dict[str, list[float | None]] = {
        SPEAKING_RATE: [_speaking_rate(clip) for clip in clips],
        UNKNOWN_WORDS: [_share(len(clip.unknown_words), len(clip.reference)) for clip in clips],
        PERPLEXITY: [value and math.log(value) for value in perplexities],
        LIKELIHOOD: [clip.heard._likelihood for clip in clips],
        FILLERS: [
            _share(len(clip.utterance.words) - len(clip.spoken), len(clip.utterance.words))
            for clip in clips
        ],
    }
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def word_cases(clips: Sequence[Clip]) -> tuple[NDArray, dict[str, NDArray], NDArray]:
    """For each word of the transcripts: whether it failed, its attributes, and its clip's index."""
    counts = Counter(word for clip in clips for word in clip.reference)
    failed, rows, indices = [], [], []
    for index, clip in enumerate(clips):
        pairs = [pair for pair in clip.candidate_alignment if pair.said]
        rate, unknown = _speaking_rate(clip), len(clip.unknown_words)
        for position, pair in enumerate(pairs, 1):
            failed.append(pair.wrong)
            indices.append(index)
            rows.append(
                {
                    "phones in the word": _count_phones(pair.said, clip.language),
                    "times the word was said": counts[pair.said],
                    "position in the sentence": position,
                    "unknown words in the sentence": unknown,
                    SPEAKING_RATE: rate,
                    LIKELIHOOD: clip.heard._likelihood,
                }
            )
    attributes = {}
    for name in rows[0] if rows else ():
        values = np.array([row[name] for row in rows], dtype=float)
        if not np.isnan(values).all():
            attributes[name] = np.nan_to_num(values, nan=np.nanmedian(values))
    return np.array(failed, dtype=bool), attributes, np.array(indices)


def _speaking_rate(clip: Clip) -> float | None:
    # From the words heard: the transcript's phones would seem fast wherever words were missed.
    phones = sum(_count_phones(word, clip.language) for word in split_words(clip.heard.text))
    return _share(phones, sum(word.end - word.start for word in clip.heard.words))


@cache
def _count_phones(word: str, language: languages.Language) -> int:
    """Letters stand in for the phones of a word that no bundled dictionary has."""
    pronunciations = language.lexicon().lookup(word) if language.is_english else []
    return len(pronunciations[0] if pronunciations else word)


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None
