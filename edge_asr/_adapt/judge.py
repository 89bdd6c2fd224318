"""Recognizing clips with many adapted forms of one model, by the device's own decoder."""

from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import expit

from edge_asr._adapt.speech import Clip
from edge_asr._blob import pack_blob
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import pronounce
from edge_asr._corpus import split_words
from edge_asr._decoder import Decoder
from edge_asr._files import StrPath
from edge_asr._grammar.graph import WordGraph
from edge_asr._model import Model
from edge_asr._native import lib
from edge_asr._result import Result

_TOKENS = 1000
_CLEAR_LEAD = 1 / 16  # of the beam


class Verdict(NamedTuple):
    is_error: bool  # wrong or rejected
    doubt: float  # 0 to 1: a smooth form of that, which tells models apart when errors are few


class Judge:
    """Adapting leaves the tying alone, so the search graph is built once."""

    def __init__(self, grammar: WordGraph, model: Model, dictionary: StrPath | None) -> None:
        self._graph = expand(grammar, pronounce(grammar, model, dictionary), model)

    def recognize(self, model: Model, clips: Sequence[Clip], nbest: int = 1) -> list[Result]:
        tokens = min(_TOKENS, nbest * len(self._graph.states))
        blob = pack_blob(
            self._graph,
            model,
            table_bits=4 if model.quantizer.kind == "learned" else 8,
            background=len(model.background),
            max_tokens=tokens,
            max_history=64 + 2 * tokens,
        )
        decoder, results = Decoder(blob, nbest), []
        decoder.set(lib.EASR_SINGLE_UTTERANCE, True)
        for clip in clips:
            decoder.reset()
            decoder.feed_codes(clip.heard_by(model.quantizer)[1])
            results.append(decoder.finish_single())
        return results

    def verdicts(self, model: Model, clips: Sequence[Clip]) -> list[Verdict]:
        results = self.recognize(model, clips, nbest=2)
        scale = _CLEAR_LEAD * model.settings.beam
        return [_verdict(r, clip.words, scale) for r, clip in zip(results, clips, strict=True)]


def _verdict(result: Result, said: tuple[str, ...], scale: float) -> Verdict:
    sentences = [result._unrejected or result, *result.alternatives]
    right = next((s for s in sentences if split_words(s.text) == said), None)
    if right is None:
        return Verdict(True, 1.0)
    lead = min((right.score - s.score for s in sentences if s is not right), default=float("inf"))
    is_right = result.accepted and right is sentences[0]
    return Verdict(not is_right, 1 - right.confidence * float(expit(lead / scale)))
