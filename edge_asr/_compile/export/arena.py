"""How much arena firmware sets aside, so that a later blob of a grown grammar fits too."""

from typing import Any

from edge_asr._compile.chips import TINY, USUAL
from edge_asr._compile.sizes import KIB

_LEAST_ROOM = 4 * KIB  # In a small grammar, a word can take most of a KiB.
_ROOM_SHARE = 8


def roomy_arena_bytes(facts: dict[str, Any], budget: bytes = b"") -> int:
    """`facts` describe the first blob, and `budget` is its BUDGET_SECTION, if any."""
    needed: int = facts["arena_bytes"]
    roomy = -(-(needed + max(_LEAST_ROOM, needed // _ROOM_SHARE)) // KIB) * KIB
    # The compiler holds a grammar to these as it grows, so more room would lie unused.
    limits = [int.from_bytes(budget, "little") // 8 * 8, USUAL.ram]
    limits += [TINY.ram] * (facts["quantizer"] == "learned")
    return min([roomy, *(limit for limit in limits if limit >= needed)])
