"""The intent and slots that a word graph gives a sentence, as the decoder would build them."""

from collections.abc import Iterator

from edge_asr._language import WordGraph
from edge_asr._language.tags import Tag, TagKind

Labels = tuple[str | Tag | None, ...]
Slot = tuple[str, object]


def paths(graph: WordGraph, sentence: str) -> Iterator[tuple[Labels, float]]:
    """The labels and the cost of every path that says the sentence."""
    words = sentence.split()
    waiting: list[tuple[int, int, Labels, float]] = [(0, 0, (), 0.0)]
    while waiting:
        state, position, labels, total = waiting.pop()
        if position == len(words) and state in graph.finals:
            yield labels, total + graph.finals[state]
        for target, label, cost in graph.arcs[state]:
            if not isinstance(label, str):
                waiting.append((target, position, (*labels, label), total + cost))
            elif words[position : position + 1] == [label]:
                waiting.append((target, position + 1, (*labels, label), total + cost))


def interpret(labels: Labels) -> tuple[str | None, tuple[Slot, ...]]:
    """The intent, and the slots as (name, value) in the order in which they are set."""
    intent, words, opened = None, [], []
    slots: list[Slot] = []
    total, group, sign = 0, 0, 1
    for label in labels:
        match label:
            case str():
                words.append(label)
            case Tag(TagKind.INTENT, name):
                assert intent is None
                intent = name
            case Tag(TagKind.OPEN):
                opened.append(len(words))
                total, group, sign = 0, 0, 1
            case Tag(TagKind.WORDS, name):
                slots.append((name, " ".join(words[opened.pop() :])))
            case Tag(TagKind.NUMBER, name):
                opened.pop()
                slots.append((name, sign * (total + group)))
            case Tag(TagKind.FIXED, name, value):
                slots.append((name, value))
            case Tag(TagKind.ADD, _, int(value)):
                group += value
            case Tag(TagKind.SCALE, _, int(value)):
                total, group = (
                    (total, group * value) if value < 1000 else (total + group * value, 0)
                )
            case Tag(TagKind.NEGATE):
                sign = -1
    assert not opened
    return intent, tuple(slots)


def meaning(graph: WordGraph, sentence: str) -> tuple[str | None, dict[str, object]] | None:
    """The intent and slots of the cheapest path; None if the sentence is not allowed."""
    found = min(paths(graph, sentence), key=lambda path: path[1], default=None)
    if found is None:
        return None
    intent, slots = interpret(found[0])
    return intent, dict(slots)
