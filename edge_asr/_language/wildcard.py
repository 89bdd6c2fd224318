"""The word that stands for any speech."""

from edge_asr._base.text import GARBAGE


class _Wildcard(str):
    """It is written as any word is, but differs from the same letters in a user's text."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Wildcard)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


WILDCARD: str = _Wildcard(GARBAGE)
