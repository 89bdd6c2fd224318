"""How much arena firmware sets aside, so that a later blob of a grown grammar fits too."""

from typing import Any

from edge_asr._compile.sizes import KIB

_LEAST_ROOM = 4 * KIB  # In a small grammar, a word can take most of a KiB.
_ROOM_SHARE = 8
# By default the compiler holds a grammar to these as it grows, so more room would lie unused.
_USUAL_ARENA, _TINY_NETWORK_ARENA = 32 * KIB, 16 * KIB


def roomy_arena_bytes(facts: dict[str, Any]) -> int:
    """`facts` describe the first blob."""
    needed: int = facts["arena_bytes"]
    roomy = -(-(needed + max(_LEAST_ROOM, needed // _ROOM_SHARE)) // KIB) * KIB
    if facts["quantizer"] == "learned" and needed <= _TINY_NETWORK_ARENA:
        return min(roomy, _TINY_NETWORK_ARENA)
    return min(roomy, _USUAL_ARENA) if needed <= _USUAL_ARENA else roomy
