"""A store of search nodes that shares prefixes and suffixes as it is filled."""

from collections.abc import Iterable, Sequence

from edge_asr._compile.blob.search_graph import NON_EMITTING, Edge, Label, SearchGraph
from edge_asr._runtime.decoder import UNITS_PER_NAT

# Costs are whole numbers here, so that equal futures compare equal after weights are pushed.
# They are finer than the blob's, which are rounded once, at the end.
_FINE_STEPS_PER_NAT = 16 * UNITS_PER_NAT
NO_LABEL = 0

Link = tuple[int, int, int]  # target node, cost, label
Links = tuple[Link, ...]


def cost_units(nats: float) -> int:
    return round(nats * _FINE_STEPS_PER_NAT)


def shifted(links: Links, cost: int) -> Links:
    return tuple((node, own + cost, label) for node, own, label in links) if cost else links


class Nodes:
    """Nodes inside words are immutable and stored once. Those between words may lie on cycles, so
    they are reserved first and given their links later."""

    def __init__(self) -> None:
        self.states: list[int] = []
        self.links: list[Links] = []
        self.finals: dict[int, tuple[int, int]] = {}  # cost, label
        self._labels: list[Label | None] = [None]
        self._label_numbers: dict[Label, int] = {}
        self._stored: dict[tuple[int, Links], int] = {}
        self._unions: dict[Links, Links] = {}

    def label(self, label: Label) -> int:
        number = self._label_numbers.setdefault(label, len(self._labels))
        if number == len(self._labels):
            self._labels.append(label)
        return number

    def reserve(self, state: int, links: Links = ()) -> int:
        self.states.append(state)
        self.links.append(links)
        return len(self.states) - 1

    def chain(self, states: Sequence[int], links: Links) -> Links:
        """The way into `states` in a row and then `links`, with their least cost pushed onto it."""
        if not links:
            return ()
        least = min(cost for _, cost, _ in links)
        links = shifted(links, -least)
        for state in reversed(states):
            node = self._stored.get((state, links))
            if node is None:
                node = self._stored[state, links] = self.reserve(state, links)
            links = ((node, 0, NO_LABEL),)
        return shifted(links, least)

    def union(self, links: Iterable[Link]) -> Links:
        """Determinise links within words: no two that are unlabelled lead to the same state."""
        given = tuple(links)
        if len(given) < 2:
            return given
        if given not in self._unions:
            merged: list[Link] = []
            by_state: dict[int, list[Link]] = {}
            for link in _cheapest(given):
                if link[2] == NO_LABEL:
                    by_state.setdefault(self.states[link[0]], []).append(link)
                else:
                    merged.append(link)
            for state, group in by_state.items():
                if len(group) == 1:
                    merged += group
                else:
                    onward = (way for n, cost, _ in group for way in shifted(self.links[n], cost))
                    merged += self.chain((state,), self.union(onward))
            self._unions[given] = tuple(sorted(merged))
        return self._unions[given]

    def finish(self, start: int, after_wake: int | None, intents: list[str]) -> SearchGraph:
        """Minimise, and number what can be reached so that a node's first successor follows it."""
        self._stored.clear()
        self._unions.clear()
        roots = [start] if after_wake is None else [start, after_wake]
        self._minimise(sorted(self._reachable(roots)), roots)
        numbers = self._reachable(roots)

        def edge(target: int, cost: int, label: int) -> Edge:
            return Edge(target, cost / _FINE_STEPS_PER_NAT, self._labels[label])

        return SearchGraph(
            states=[self.states[node] for node in numbers],
            edges=[
                sorted((edge(numbers[to], *rest) for to, *rest in self.links[n]), key=_target)
                for n in numbers
            ],
            finals={numbers[n]: edge(0, *self.finals[n]) for n in numbers if n in self.finals},
            intents=intents,
            after_wake=None if after_wake is None else numbers[after_wake],
        )

    def _reachable(self, roots: list[int]) -> dict[int, int]:
        numbers: dict[int, int] = {}
        stack = roots[::-1]
        while stack:
            node = stack.pop()
            if node not in numbers:
                numbers[node] = len(numbers)
                stack += [link[0] for link in reversed(self.links[node])]
        return numbers

    def _minimise(self, nodes: list[int], roots: list[int]) -> None:
        """Merge nodes with the same future, and bypass non-emitting states with one way on."""
        twins: dict[int, int] = {}
        bypasses: dict[int, Link] = {}
        changed = True
        while changed:
            before = len(twins) + len(bypasses)
            seen: dict[tuple[object, ...], int] = {}
            for node in nodes:
                links = self.links[node]
                if any(to in twins or to in bypasses for to, _, _ in links):
                    links = _cheapest(self._redirect(link, twins, bypasses) for link in links)
                    self.links[node] = links
                if node in roots:
                    continue
                twin = seen.setdefault((self.states[node], links, self.finals.get(node)), node)
                if twin != node:
                    twins[node] = twin
                elif self.states[node] == NON_EMITTING and len(links) == 1:
                    bypasses[node] = links[0]
            nodes = [node for node in nodes if node not in twins]
            changed = len(twins) + len(bypasses) > before

    def _redirect(self, link: Link, twins: dict[int, int], bypasses: dict[int, Link]) -> Link:
        node, cost, label = link
        while True:
            while node in twins:
                node = twins[node]
            if node not in bypasses:
                return node, cost, label
            onward, more, second = bypasses[node]
            joined = self._joined(label, second)
            if joined is None:
                return node, cost, label
            node, cost, label = onward, cost + more, joined

    def _joined(self, first: int, second: int) -> int | None:
        """One label that does the work of two in a row, if there is one."""
        one, two = self._labels[first], self._labels[second]
        if one is None or two is None:
            return first or second
        if one.word is None and two.word is None:
            return self.label(Label(one.tags + two.tags))
        return None


def _target(edge: Edge) -> int:
    return edge.target


def _cheapest(links: Iterable[Link]) -> Links:
    costs = {(node, label): cost for node, cost, label in sorted(links, reverse=True)}
    return tuple(sorted((node, cost, label) for (node, label), cost in costs.items()))
