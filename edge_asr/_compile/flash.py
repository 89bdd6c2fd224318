"""Making a blob fit its flash: coarser tables first, then fewer senones, n-grams and decoys."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from edge_asr._acoustics import Model
from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._compile.blob.search_graph import SearchGraph
from edge_asr._compile.chips import usual_chip
from edge_asr._compile.expand import expand
from edge_asr._compile.pronounce import Pronunciations
from edge_asr._compile.senone_tying import SenoneTying
from edge_asr._compile.sizes import describe_size
from edge_asr._language.decoys import Decoys
from edge_asr._language.graph import WordGraph

_EARLY_SENONE_SHARE = 0.85  # Tying to here costs less than shedding decoys.
_DECOY_TABLE_SHARE = 0.12  # of the quantizer and the commands' tables
_DECOY_STEP = 0.9
_LAST_DECOYS = 4  # These are kept until nothing else is left to trim.
_FEWEST_SENONES = 80  # about two for each phone
_FEWEST_GARBAGE_STATES = 24
_SENONE_STEP = 0.95
_NGRAM_STEP = 0.85
_LEAST_NGRAM_SHARE = 0.02

Tied = dict[int, int]  # a state, and the one that stands in for it


class Plan(NamedTuple):
    table_bits: int
    garbage_states: int
    senones: int  # of speech, garbage states included
    ngram_share: float = 1.0
    decoys: int = 0  # how many are kept


class Packed(NamedTuple):
    blob: bytes  # with no room for tokens yet
    nodes: int
    command_nodes: int  # those that are not a decoy's


def fit_flash(
    words: WordGraph,
    prune: Callable[[float], WordGraph],
    pronunciations: Pronunciations,
    model: Model,
    flash: int | None,
    decoys: Decoys | None = None,
) -> Packed:
    """`prune` gives the word graph with a share of its n-grams."""
    all_decoys = len(decoys) if decoys else 0
    garbage = model.garbage_states.tolist()

    def expanded(count: int, share: float = 1.0, tied: Tied | None = None) -> SearchGraph:
        kept = words if share == 1 else prune(share)
        return expand(kept, pronunciations, model, tied, decoys.graph(count) if decoys else None)

    whole = expanded(all_decoys)
    commands = {*whole.states[: len(whole.states) - whole.decoy_nodes], *garbage}

    @cache
    def sharing() -> tuple[set[int], Tied]:
        """The states of the commands and the first decoys, and one of them for each other state."""
        own = commands.union(expanded(min(all_decoys, _LAST_DECOYS)).states if decoys else ())
        if own.issuperset(whole.states):
            return own, {}
        return own, SenoneTying(model, own.union(whole.states)).lenders(own)

    spare = _decoy_senones(model, len(commands))
    is_lavish = len(set(whole.states) - commands) > spare
    borrowed = dict(list(sharing()[1].items())[: -spare or None]) if is_lavish else {}
    usual = replace(whole, states=[borrowed.get(state, state) for state in whole.states])
    unhindered = _pack(usual, model, model.table_bits, len(garbage), words.sections)
    chip = usual_chip(model)
    limit = chip.flash if flash is None else flash
    if len(unhindered.blob) <= limit or (
        flash is None
        and (model.table_bits == 8 or words.is_ngram or len(unhindered.blob) > chip.out_of_reach)
    ):
        return unhindered

    own, lenders = sharing()
    tying = SenoneTying(model, own)
    best = Plan(4, len(garbage), len(tying), decoys=all_decoys)

    @cache
    def build(plan: Plan) -> Packed:
        tied_model, tied = tying.tie(plan.senones)
        tied |= {state: tied.get(lender, lender) for state, lender in lenders.items()}
        graph = expanded(plan.decoys, plan.ngram_share, tied) if tied or plan != best else whole
        return _pack(graph, tied_model, plan.table_bits, plan.garbage_states, words.sections)

    def size(plan: Plan) -> int:
        return len(build(plan).blob)

    if size(best) <= limit:
        return build(best)
    ngram_bytes = size(best) - size(best._replace(ngram_share=0)) if words.is_ngram else 0
    plans = _ever_smaller(best, model.scores[0].size // 2, ngram_bytes)
    if flash is None:
        plans = [plan for plan in plans if plan.senones >= best.senones * chip.senone_share]
        plans = [plan for plan in plans if not decoys or plan.decoys >= decoys.needed]
        if size(plans[-1]) > limit:
            return unhindered
    elif size(plans[-1]) > limit:
        raise EdgeAsrError(
            f"flash of {limit} bytes is too small; the smallest that fits this grammar and model "
            f"is {describe_size(size(plans[-1]))}"
        )
    plan = plans[bisect_left(plans, True, hi=len(plans) - 1, key=lambda p: size(p) <= limit)]
    if flash is not None:
        _warn_of_losses(plan, best, decoys)
    return build(plan)


def _decoy_senones(model: Model, own: int) -> int:
    """How many they may add. For the rest they borrow the commands'."""
    senone_bytes = model.scores[0].size * model.table_bits / 8
    return int(_DECOY_TABLE_SHARE * (own + len(model.quantizer.pack()) / senone_bytes))


def _pack(
    graph: SearchGraph, model: Model, bits: int, garbage_states: int, sections: dict[str, bytes]
) -> Packed:
    tables = {"table_bits": bits, "garbage_states": garbage_states}
    blob = pack_blob(graph, model, **tables, max_tokens=0, max_history=0)
    if sections:
        blob = join_sections(split_sections(blob) | sections)
    return Packed(blob, len(graph.states), len(graph.states) - graph.decoy_nodes)


def _ever_smaller(plan: Plan, senone_bytes: int, ngram_bytes: int) -> list[Plan]:
    """Each plan trims the senones or the n-grams of the one before, whichever take more room."""
    first, plans = plan, [plan]
    fewest_senones = min(_FEWEST_SENONES, plan.senones)
    while (can_prune := ngram_bytes > 0 and plan.ngram_share > 0) or plan.senones > fewest_senones:
        is_late = plan.senones * _SENONE_STEP < first.senones * _EARLY_SENONE_SHARE
        if is_late and plan.decoys > _LAST_DECOYS:
            plan = plan._replace(decoys=max(_LAST_DECOYS, int(plan.decoys * _DECOY_STEP)))
        elif (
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
    return plans + [plan._replace(decoys=count) for count in reversed(range(plan.decoys))]


def _warn_of_losses(plan: Plan, best: Plan, decoys: Decoys | None) -> None:
    losses = []
    if plan.senones < best.senones:
        losses.append(f"{best.senones} states were tied into {plan.senones}")
    if plan.ngram_share < 1:
        losses.append(f"{1 - plan.ngram_share:.0%} of the n-grams were pruned")
    if decoys and plan.decoys < best.decoys:
        kinds = ", ".join(decoys.kinds(plan.decoys))
        losses.append(f"{best.decoys - plan.decoys} of {best.decoys} decoys were shed ({kinds})")
    if losses:
        warn(f"to fit the flash, {' and '.join(losses)}; check the accuracy with eval")
