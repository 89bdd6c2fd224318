"""The state-level graph that the blob stores and the C search walks."""

from dataclasses import dataclass, field
from typing import NamedTuple

from edge_asr._language.tags import Tag

NON_EMITTING = -1  # the state of a node that takes no frame; epsilon arcs join such nodes
ANY_SPEECH = -2  # the state of a wildcard, which the runtime prices as it does the garbage model


class Label(NamedTuple):
    """What a token notes on crossing an arc: the tags in order, then the end of the word.

    With no word it marks the end of a pause, so that the next word's start is known.
    """

    tags: tuple[Tag, ...] = ()
    word: str | None = None


class Edge(NamedTuple):
    target: int
    cost: float = 0.0  # nats from the grammar and word penalty; a state's own are in the model
    label: Label | None = None


@dataclass
class SearchGraph:
    """Node 0 is the non-emitting state where an utterance starts. Epsilon arcs form no cycle.

    An emitting node takes a frame or more: its self-loop is implied. A pause is a node of state 0.
    Only pauses are final. The decoder supplies the silence before node 0 itself.
    """

    states: list[int]  # by node: its model state, NON_EMITTING or ANY_SPEECH
    edges: list[list[Edge]]  # by source node
    finals: dict[int, Edge]  # node to the cost and label of ending there; `target` is unused
    intents: list[str]
    after_wake: int | None = None  # the pause between the wake phrase and the command
    decoy_nodes: int = field(default=0, compare=False)  # the last so many; no blob says which
