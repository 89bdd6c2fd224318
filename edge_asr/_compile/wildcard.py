"""The search nodes of wildcards: chains of states that cost what the garbage model does."""

from functools import cached_property

from edge_asr._acoustics import Model
from edge_asr._compile.blob.search_graph import ANY_SPEECH, Label
from edge_asr._compile.boundaries import Boundaries, Step
from edge_asr._compile.nodes import PAUSE_STATE, Links, Nodes, cost_units
from edge_asr._language.automata.automaton import reachable
from edge_asr._language.graph import WordGraph
from edge_asr._language.tags import DECOY, Tag, TagKind
from edge_asr._language.wildcard import WILDCARD

_SKIP = Tag(TagKind.SKIP)
_SHORTEST_MS = 160
_LONG_MS = 320  # Shorter, and it would beat short words, which pay the word penalty.
# These are in speech penalties, so that they mean alike in any model.
_COST = 5.0  # It must not make itself room out of the words around it.
_ALTERNATIVE_COST = 0.5
_SQUEEZED_COST = _COST + 0.3
_SILENT_COST = _COST - 1


class WildcardNodes:
    def __init__(
        self, graph: WordGraph, boundaries: Boundaries, nodes: Nodes, model: Model
    ) -> None:
        self._graph, self._boundaries, self._nodes = graph, boundaries, nodes
        self._model = model

    def links(self, state: int, step: Step, targets: list[int]) -> Links:
        """A wildcard that does better in one frame, or as a pause, has no speech in it. Those ways
        through it are decoys."""
        nodes, frame_ms = self._nodes, 10 * self._model.quantizer.stride
        penalty = self._model.settings.speech_penalty
        said, empty = Label(step.before, WILDCARD), Label((*step.before, DECOY))

        def exits(label: Label, cost: float) -> Links:
            units, number = cost_units(cost * penalty), nodes.label(label)
            return tuple((target, units, number) for target in targets)

        shortest, long = _SHORTEST_MS // frame_ms, _LONG_MS // frame_ms
        ways, silent = exits(said, _COST), exits(empty, _SILENT_COST)
        if self._is_alternative(state, step):
            # A listed word that only sounds near is a wrong action, so here a long one is cheap.
            ways += nodes.chain([ANY_SPEECH] * (long - shortest), exits(said, _ALTERNATIVE_COST))
            silent = exits(empty, 0)
        ways = nodes.chain([ANY_SPEECH] * (shortest - 1), ways) + exits(empty, _SQUEEZED_COST)
        return nodes.chain([ANY_SPEECH], ways) + nodes.chain([PAUSE_STATE] * shortest, silent)

    def _is_alternative(self, state: int, step: Step) -> bool:
        """Whether it stands in the place of listed words, and cannot be left out."""
        here = self._next_words(reachable([state], self._before_tags)) - {WILDCARD}
        return bool(here) and here.isdisjoint(self._next_words({step.target}))

    @cached_property
    def _before_tags(self) -> list[list[int]]:
        """For each state, those from which an arc with no word leads to it."""
        sources: list[list[int]] = [[] for _ in self._graph.arcs]
        for state, arcs in enumerate(self._graph.arcs):
            for target, label, _ in arcs:
                if not isinstance(label, str):
                    sources[target].append(state)
        return sources

    def _next_words(self, starts: set[int]) -> set[str]:
        """With "" for the end of the sentence."""
        words, seen, waiting = set[str](), set(starts), list(starts)
        for boundary in map(self._boundaries.__getitem__, waiting):
            words.update(step.word for step in boundary.steps if _SKIP not in step.before)
            words.update([""] if boundary.endings else [])
            waiting += (fresh := {epsilon.target for epsilon in boundary.epsilons} - seen)
            seen |= fresh
        return words
