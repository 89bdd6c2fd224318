"""Sharing words between intents, and tagging each intent at the first point where it is known."""

from collections import defaultdict
from collections.abc import Hashable

from edge_asr._base.errors import warn
from edge_asr._language.automata.automaton import COSTS_PER_NAT, Automaton, Budget, reachable
from edge_asr._language.tags import Tag, TagKind

# Where a sentence fits several intents, each yields this much to the one before it.
_PRECEDENCE_COST = COSTS_PER_NAT // 2

_Rivals = tuple[tuple[str, int], ...]  # intents that are still possible, each with its state


def place_intents(source: Automaton, intents: list[str], budget: Budget) -> Automaton:
    """`source` is deterministic, and each of its paths begins with an intent tag.

    The intents are followed side by side until one is left, which goes on in `source` itself.
    """
    alive = reachable(source.finals, source.sources())
    entries = {label: target for label, target, _ in source.edges[0] if target in alive}
    first = tuple(
        (name, entries[intent_tag(name)]) for name in intents if intent_tag(name) in entries
    )
    result = Automaton([[], *source.edges[1:]], dict(source.finals))
    if len(first) == 1:
        result.add(0, intent_tag(first[0][0]), first[0][1])
        return result

    end = result.add_state()
    result.finals[end] = 0
    numbers = {first: 0}
    waiting: list[tuple[_Rivals, tuple[str, ...]]] = [(first, ())]
    clashes: dict[tuple[str, ...], tuple[str, ...]] = {}
    for rivals, said in waiting:
        here = numbers[rivals]
        budget.spend(len(said) // 8 + sum(len(source.edges[state]) + 1 for _, state in rivals))
        finished = {name: source.finals[s] for name, s in rivals if s in source.finals}
        for rank, (name, cost) in enumerate(finished.items()):
            result.add(here, intent_tag(name), end, cost + rank * _PRECEDENCE_COST)
        if len(finished) > 1 and said:
            clashes.setdefault(tuple(finished), said)
        for (label, cost), after in _moves(source, rivals, alive).items():
            if len(after) == 1:
                gate, target = intent_tag(after[0][0]), after[0][1]
            else:
                if after not in numbers:
                    numbers[after] = result.add_state()
                    waiting.append((after, (*said, label) if isinstance(label, str) else said))
                gate, target = Tag(TagKind.GUARD, value=tuple(n for n, _ in after)), numbers[after]
            if len(after) < len(rivals):
                result.add(gated := result.add_state(), gate, target)
                target = gated
            result.add(here, label, target, cost)
    for names, said in clashes.items():
        warn(
            f'{budget.place}: "{" ".join(said)}" fits the intents {", ".join(names)}; '
            "the first that is active is preferred"
        )
    return result


def intent_tag(name: str) -> Tag:
    return Tag(TagKind.INTENT, name)


def _moves(
    source: Automaton, rivals: _Rivals, alive: set[int]
) -> dict[tuple[Hashable, int], _Rivals]:
    moves = defaultdict(list)
    for name, state in rivals:
        for label, target, cost in source.edges[state]:
            if target in alive:
                moves[label, cost].append((name, target))
    return {move: tuple(after) for move, after in moves.items()}
