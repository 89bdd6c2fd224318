"""Making a blob fit its flash: coarser tables first, then fewer senones and fewer n-grams."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from edge_asr._acoustics import Model
from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._compile.blob.search_graph import SearchGraph
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import Pronunciations
from edge_asr._compile.senone_tying import SenoneTying
from edge_asr._compile.sizes import KIB, describe_size
from edge_asr._language.graph import WordGraph

# With 34 KiB of code this fills a 256 KiB chip, which is worth a little tying when it is near.
_USUAL_FLASH = 222 * KIB
_UNASKED_SENONE_SHARE = 0.85
_FEWEST_SENONES = 80  # about two for each phone
_FEWEST_GARBAGE_STATES = 24
_SENONE_STEP = 0.95
_NGRAM_STEP = 0.85
_LEAST_NGRAM_SHARE = 0.02


class Plan(NamedTuple):
    table_bits: int
    garbage_states: int
    senones: int  # of speech, garbage states included
    ngram_share: float = 1.0


class Packed(NamedTuple):
    blob: bytes  # with no room for tokens yet
    nodes: int


def fit_flash(
    words: WordGraph,
    prune: Callable[[float], WordGraph],
    pronunciations: Pronunciations,
    model: Model,
    flash: int | None,
) -> Packed:
    """`prune` gives the word graph with a share of its n-grams."""
    graph = expand(words, pronunciations, model)
    tying = SenoneTying(model, [*graph.states, *model.garbage_states.tolist()])
    best = Plan(model.table_bits, len(model.garbage_states), len(tying))

    @cache
    def build(plan: Plan) -> Packed:
        if plan.senones == best.senones and plan.ngram_share == 1:
            return _pack(graph, model, plan, words.sections)
        tied_model, tied = tying.tie(plan.senones)
        kept = words if plan.ngram_share == 1 else prune(plan.ngram_share)
        return _pack(expand(kept, pronunciations, model, tied), tied_model, plan, words.sections)

    def size(plan: Plan) -> int:
        return len(build(plan).blob)

    senone_bytes = model.scores[0].size // 2
    limit = _USUAL_FLASH if flash is None else flash
    if flash is None and (best.table_bits == 8 or words.is_ngram):
        return build(best)
    if size(best) <= limit:
        return build(best)

    coarse = best._replace(table_bits=4)
    ngram_bytes = size(coarse) - size(coarse._replace(ngram_share=0)) if words.is_ngram else 0
    plans = _ever_smaller(coarse, senone_bytes, ngram_bytes)
    if flash is None:
        plans = [plan for plan in plans if plan.senones >= best.senones * _UNASKED_SENONE_SHARE]
        within_reach = size(best) - limit < 2 * (best.senones - plans[-1].senones) * senone_bytes
        if not within_reach or size(plans[-1]) > limit:
            return build(best)
    elif size(plans[-1]) > limit:
        raise EdgeAsrError(
            f"flash of {limit} bytes is too small; the smallest that fits this grammar and model "
            f"is {describe_size(size(plans[-1]))}"
        )
    plan = plans[bisect_left(plans, True, hi=len(plans) - 1, key=lambda p: size(p) <= limit)]
    if flash is not None:
        _warn_of_losses(plan, best)
    return build(plan)


def _pack(graph: SearchGraph, model: Model, plan: Plan, sections: dict[str, bytes]) -> Packed:
    tables = {"table_bits": plan.table_bits, "garbage_states": plan.garbage_states}
    blob = pack_blob(graph, model, **tables, max_tokens=0, max_history=0)
    if sections:
        blob = join_sections(split_sections(blob) | sections)
    return Packed(blob, len(graph.states))


def _ever_smaller(plan: Plan, senone_bytes: int, ngram_bytes: int) -> list[Plan]:
    """Each plan trims the senones or the n-grams of the one before, whichever take more room."""
    first, plans = plan, [plan]
    fewest_senones = min(_FEWEST_SENONES, plan.senones)
    while (can_prune := ngram_bytes > 0 and plan.ngram_share > 0) or plan.senones > fewest_senones:
        if (
            can_prune
            and ngram_bytes * plan.ngram_share >= (plan.senones - fewest_senones) * senone_bytes
        ):
            share = plan.ngram_share * _NGRAM_STEP
            plan = plan._replace(ngram_share=share if share >= _LEAST_NGRAM_SHARE else 0)
        else:
            senones = max(fewest_senones, int(plan.senones * _SENONE_STEP))
            garbage_states = max(
                _FEWEST_GARBAGE_STATES, first.garbage_states * senones // first.senones
            )
            plan = plan._replace(
                senones=senones, garbage_states=min(first.garbage_states, garbage_states)
            )
        plans.append(plan)
    return plans


def _warn_of_losses(plan: Plan, best: Plan) -> None:
    losses = []
    if plan.senones < best.senones:
        losses.append(f"{best.senones} states were tied into {plan.senones}")
    if plan.ngram_share < 1:
        losses.append(f"{1 - plan.ngram_share:.0%} of the n-grams were pruned")
    if losses:
        warn(f"to fit the flash, {' and '.join(losses)}; check the accuracy with eval")
