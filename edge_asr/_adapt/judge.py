"""Recognizing clips with many adapted forms of one model, by the device's own decoder."""

from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import softmax

from edge_asr._acoustics import Model
from edge_asr._adapt.speech import Clip
from edge_asr._base.files import StrPath
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import pronounce
from edge_asr._corpus import split_words
from edge_asr._language.graph import WordGraph
from edge_asr._native import lib
from edge_asr._runtime.decoder import Decoder
from edge_asr._runtime.result import Result

_TOKENS = 1000
_CLEAR_LEAD = 1 / 16  # of the beam


class Hypothesis(NamedTuple):
    words: tuple[str, ...]
    certainty: float  # its confidence, lessened when a rival scores nearly as well


class Verdict(NamedTuple):
    is_error: bool  # wrong or rejected
    doubt: float  # 0 to 1: a smooth form of that, which tells models apart when errors are few
    backward: float  # the confidence in the clip played backward, which is speech and no command


class Judge:
    """Adapting leaves the tying alone, so the search graph is built once."""

    def __init__(self, grammar: WordGraph, model: Model, dictionary: StrPath | None) -> None:
        self._graph = expand(grammar, pronounce(grammar, model, dictionary), model)

    def recognize(self, model: Model, clips: Sequence[Clip], nbest: int = 1) -> list[Result]:
        tokens = min(_TOKENS, nbest * len(self._graph.states))
        blob = pack_blob(
            self._graph,
            model,
            table_bits=model.table_bits,
            garbage_states=len(model.garbage_states),
            max_tokens=tokens,
            max_history=64 + 2 * tokens,
        )
        decoder, results = Decoder(blob, nbest), []
        decoder.set(lib.EASR_SINGLE_UTTERANCE, True)
        for clip in clips:
            decoder.reset()
            decoder.feed_codes(clip.heard_by(model.quantizer)[1], model.quantizer.levels(clip.mel))
            results.append(decoder.finish_single())
        return results

    def guesses(self, model: Model, clips: Sequence[Clip]) -> list[Hypothesis]:
        """Each clip's best hypothesis. One with a wildcard does not say what was said."""
        return [
            Hypothesis((), 0.0) if result._has_wildcard else _hypotheses(result, model)[0]
            for result in self.recognize(model, clips, nbest=2)
        ]

    def verdicts(self, model: Model, clips: Sequence[Clip]) -> list[Verdict]:
        forward = self.recognize(model, clips, nbest=2)
        backward = self.recognize(model, [clip.backward for clip in clips])
        verdicts = []
        for clip, result, other in zip(clips, forward, backward, strict=True):
            hypotheses = _hypotheses(result, model)
            is_right = result.accepted and hypotheses[0].words == clip.words
            certainty = sum(r.certainty for r in hypotheses if r.words == clip.words)
            verdicts.append(Verdict(not is_right, 1 - certainty, other.confidence))
        return verdicts


def _hypotheses(result: Result, model: Model) -> list[Hypothesis]:
    sentences = [result._unrejected or result, *result.alternatives]
    shares = softmax([s.score / (_CLEAR_LEAD * model.settings.beam) for s in sentences])
    return [
        Hypothesis(split_words(sentence.text), sentence.confidence * float(share))
        for sentence, share in zip(sentences, shares, strict=True)
    ]
