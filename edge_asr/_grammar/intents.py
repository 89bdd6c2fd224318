"""Moving intent tags from the ends of sentences to the first points where they are known."""

from collections import defaultdict
from collections.abc import Hashable

from edge_asr._errors import warn
from edge_asr._grammar.automaton import COSTS_PER_NAT, Automaton, Budget, reachable
from edge_asr._tags import Tag, TagKind

# Where a sentence fits several intents, each yields this much to the one before it.
_PRECEDENCE_COST = COSTS_PER_NAT // 2


def place_intents(source: Automaton, intents: list[str], budget: Budget) -> Automaton:
    """`source` is deterministic, and each of its paths ends in an intent tag."""
    endings: defaultdict[int, dict[str, int]] = defaultdict(dict)
    ends_of: defaultdict[str, list[int]] = defaultdict(list)
    for state, edges in enumerate(source.edges):
        for label, _, cost in edges:
            if isinstance(label, Tag) and label.kind is TagKind.INTENT:
                endings[state][label.name] = cost
                ends_of[label.name].append(state)
    sources = source.sources()
    possible: list[list[str]] = [[] for _ in source.edges]
    for intent in intents:
        states = reachable(ends_of[intent], sources)
        budget.spend(len(states))
        for state in states:
            possible[state].append(intent)

    # State 0 is new, so that the only intent of a grammar can be tagged before the first word.
    result = Automaton([[] for _ in range(len(source.edges) + 2)])
    end = len(source.edges) + 1
    result.finals[end] = 0
    gates: dict[int, int] = {}
    for state, edges in enumerate(source.edges):
        for label, target, cost in edges:
            if len(possible[target]) == len(possible[state]) > 0:
                result.add(state + 1, label, target + 1, cost)
            elif possible[target]:
                if target not in gates:
                    gates[target] = result.add_state()
                    result.add(gates[target], _gate(possible[target]), target + 1)
                result.add(state + 1, label, gates[target], cost)
    clashes: dict[tuple[str, ...], int] = {}
    for state, costs in endings.items():
        names = tuple(name for name in possible[state] if name in costs)
        if len(possible[state]) == 1:
            result.finals[state + 1] = costs[names[0]]
            continue
        for rank, name in enumerate(names):
            result.add(state + 1, _gate([name]), end, costs[name] + rank * _PRECEDENCE_COST)
        if len(names) > 1:
            clashes.setdefault(names, state)
    if len(possible[0]) == 1:
        result.add(0, _gate(possible[0]), 1)
    else:
        result.edges[0] = result.edges[1]
    for names, state in clashes.items():
        warn(
            f'{budget.place}: "{_sentence_to(state, source, sources)}" fits the intents '
            f"{', '.join(names)}; the first that is active is preferred"
        )
    return result


def _gate(intents: list[str]) -> Tag:
    if len(intents) == 1:
        return Tag(TagKind.INTENT, intents[0])
    return Tag(TagKind.GUARD, value=tuple(intents))


def _sentence_to(state: int, automaton: Automaton, sources: list[list[int]]) -> str:
    labels: list[Hashable] = []
    while state:
        earlier = min(sources[state])  # States are numbered breadth first.
        labels.append(next(x for x, target, _ in automaton.edges[earlier] if target == state))
        state = earlier
    return " ".join(label for label in reversed(labels) if isinstance(label, str))
