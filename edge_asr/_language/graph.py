"""The word graph: what every kind of grammar becomes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from edge_asr._language.tags import Tag


class Arc(NamedTuple):
    target: int
    label: str | Tag | None  # a word as the user spelled it, a tag, or None (epsilon: a back-off)
    cost: float = 0.0  # nats


@dataclass
class WordGraph:
    """A weighted acceptor that starts in state 0. Every cycle holds a word."""

    arcs: list[list[Arc]]  # by source state
    finals: dict[int, float]  # state to its cost of ending
    intents: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)  # word to "file:line:column"
    is_ngram: bool = False
    files: list[str] = field(default_factory=list)  # that it was read from
    language: str = ""  # its code, if anything names one
    sections: dict[str, bytes] = field(default_factory=dict)  # of the blob, for the host alone
