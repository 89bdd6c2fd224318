"""Choosing how many tokens and backpointers (`max_history`) the search may hold."""

from bisect import bisect_right
from math import isqrt

from edge_asr._base.errors import EdgeAsrError
from edge_asr._compile.blob import history_for, resize_blob
from edge_asr._compile.flash import Packed
from edge_asr._compile.sizes import KIB, describe_size
from edge_asr._runtime.decoder import arena_size

_USUAL_RAM = 32 * KIB
_SMALL_GRAPH_NODES = 6000  # Up to here the usual arena is enough.
_FEWEST_TOKENS = 32
_MODEST_TOKENS = 256
_TOKENS_PER_ROOT_NODE = 8
_GENEROSITY = 4  # how many times the usual tokens a roomy budget may buy


def pack_for_ram(packed: Packed, ram: int | None) -> bytes:
    nodes = packed.nodes
    usual = max(_MODEST_TOKENS, _TOKENS_PER_ROOT_NODE * isqrt(nodes))
    wanted = max(_FEWEST_TOKENS, min(nodes, usual if ram is None else _GENEROSITY * usual))

    def pack(tokens: int) -> bytes:
        return resize_blob(packed.blob, max_tokens=tokens, max_history=history_for(tokens))

    def arena(tokens: int) -> int:
        return arena_size(pack(tokens))

    if ram is None and (
        packed.command_nodes > _SMALL_GRAPH_NODES or arena(min(wanted, _MODEST_TOKENS)) > _USUAL_RAM
    ):
        return pack(wanted)
    choices = range(_FEWEST_TOKENS, wanted + 1)
    fitting = bisect_right(choices, _USUAL_RAM if ram is None else ram, key=arena)
    if not fitting:
        raise EdgeAsrError(
            f"RAM of {ram} bytes is too small; the smallest arena that fits this grammar and "
            f"model is {describe_size(arena(_FEWEST_TOKENS))}"
        )
    return pack(choices[fitting - 1])
