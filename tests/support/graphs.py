"""Reading word graphs as the decoder does."""

from edge_asr._grammar import read_grammar
from edge_asr._tags import Tag, TagKind


def graph_of(folder, text, name="g.jsgf", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return read_grammar(folder / name, **options)


def paths(graph, sentence):
    """The labels and the cost of every path that says the sentence."""
    words = sentence.split()
    waiting = [(0, 0, (), 0.0)]
    while waiting:
        state, position, labels, total = waiting.pop()
        if position == len(words) and state in graph.finals:
            yield labels, total + graph.finals[state]
        for target, label, cost in graph.arcs[state]:
            if not isinstance(label, str):
                waiting.append((target, position, (*labels, label), total + cost))
            elif words[position : position + 1] == [label]:
                waiting.append((target, position + 1, (*labels, label), total + cost))


def interpret(labels):
    """The intent, and the slots as (name, value) in the order in which they are set."""
    intent, slots, words, opened = None, [], [], []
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
            case Tag(TagKind.ADD, _, value):
                group += value
            case Tag(TagKind.SCALE, _, value):
                total, group = (
                    (total, group * value) if value < 1000 else (total + group * value, 0)
                )
            case Tag(TagKind.NEGATE):
                sign = -1
    assert not opened
    return intent, tuple(slots)


def meaning(graph, sentence):
    """The intent and slots of the cheapest path; None if the sentence is not allowed."""
    found = min(paths(graph, sentence), key=lambda path: path[1], default=None)
    if found is None:
        return None
    intent, slots = interpret(found[0])
    return intent, dict(slots)


def cost_of(graph, sentence):
    return min(cost for _, cost in paths(graph, sentence))


def all_paths(graph, most_words):
    """The labels and the cost of every path of up to that many words."""
    waiting = [(0, 0, (), 0.0)]
    while waiting:
        state, count, labels, total = waiting.pop()
        if state in graph.finals:
            yield labels, total + graph.finals[state]
        for target, label, cost in graph.arcs[state]:
            if (longer := count + isinstance(label, str)) <= most_words:
                waiting.append((target, longer, (*labels, label), total + cost))


def text_of(labels):
    return " ".join(label for label in labels if isinstance(label, str))


def sentences(graph, most_words=12):
    return {text_of(labels) for labels, _ in all_paths(graph, most_words)}
