"""How many tokens, backpointers and stored frames a blob gives the decoder room for."""

from bisect import bisect_right

from edge_asr._acoustics.quantizer import HEADER
from edge_asr._compile.blob.container import LIMITS, Limits, join_sections, split_sections
from edge_asr._runtime.decoder import arena_size

_STORED_MS = 5120  # enough to examine a word of 2.5 s, and as much of the talk before it
_FEW_TOKENS = 128  # Such a search is for a small chip, which gets half the stored frames.


def capacity(count: int) -> int:
    return min(max(count, 8), 2**16 - 1)


def history_for(tokens: int) -> int:
    """The tokens within a word share their backpointers, so fewer of those are alive."""
    return 40 + tokens // 2


def stored_frames_for(tokens: int, stride: int) -> int:
    return _STORED_MS // (10 * stride) // (2 if tokens <= _FEW_TOKENS else 1)


def resize_blob(blob: bytes, **capacities: int) -> bytes:
    """The same blob with other `Limits`, far faster than packing it again."""
    sections = split_sections(blob)
    limits = Limits(*LIMITS.unpack_from(sections["SETS"]))
    limits = limits._replace(**{name: capacity(count) for name, count in capacities.items()})
    return join_sections(
        sections | {"SETS": LIMITS.pack(*limits) + sections["SETS"][LIMITS.size :]}
    )


def with_tokens(blob: bytes, tokens: int) -> bytes:
    """And with the backpointers and stored frames that go with them."""
    _, _, stride, *_ = HEADER.unpack_from(split_sections(blob)["QUAN"])
    frames = stored_frames_for(tokens, stride)
    return resize_blob(
        blob, max_tokens=tokens, max_history=history_for(tokens), stored_frames=frames
    )


def most_tokens(blob: bytes, choices: range, ram: int) -> int | None:
    """That fit an arena of `ram` bytes."""
    fitting = bisect_right(choices, ram, key=lambda tokens: arena_size(with_tokens(blob, tokens)))
    return choices[fitting - 1] if fitting else None
