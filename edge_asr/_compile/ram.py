"""Choosing how many tokens the search may hold."""

from math import isqrt

from edge_asr._base.errors import EdgeAsrError
from edge_asr._compile.blob.capacity import most_tokens, with_tokens
from edge_asr._compile.chips import Chip
from edge_asr._compile.flash import Packed
from edge_asr._compile.sizes import describe_size
from edge_asr._runtime.decoder import arena_size

BUDGET_SECTION = "ROOM"  # the largest arena that was asked for, which an export keeps to

_SMALL_GRAPH_NODES = 6000  # Up to here the usual arena is enough.
_FEWEST_TOKENS = 32
_MODEST_TOKENS = 256
_TOKENS_PER_ROOT_NODE = 8
_GENEROSITY = 4  # how many times the usual tokens a roomy budget may buy


def pack_for_ram(packed: Packed, ram: int | None, chip: Chip) -> bytes:
    blob, nodes = packed.blob, packed.nodes
    usual = max(_MODEST_TOKENS, _TOKENS_PER_ROOT_NODE * isqrt(nodes))
    if ram is None:  # Few of the decoys are alive at once.
        wanted = min(nodes, usual, packed.command_nodes + _FEWEST_TOKENS)
    else:
        wanted = min(nodes, _GENEROSITY * usual)
    wanted = max(wanted, _FEWEST_TOKENS)

    def arena(tokens: int) -> int:
        return arena_size(with_tokens(blob, tokens))

    if ram is None and (
        packed.command_nodes > _SMALL_GRAPH_NODES
        or arena(min(wanted, chip.fewest_tokens)) > chip.ram
    ):
        return with_tokens(blob, wanted)
    choices = range(_FEWEST_TOKENS, wanted + 1)
    if (tokens := most_tokens(blob, choices, chip.ram if ram is None else ram)) is None:
        raise EdgeAsrError(
            f"RAM of {ram} bytes is too small; the smallest arena that fits this grammar and "
            f"model is {describe_size(arena(_FEWEST_TOKENS))}"
        )
    return with_tokens(blob, tokens)
