"""The intent and slots that a word graph gives a sentence, as the decoder would build them."""

from collections.abc import Callable, Iterator

from edge_asr._language import WordGraph
from edge_asr._language.tags import DIGITS, TIME, Tag, TagKind

Labels = tuple[str | Tag | None, ...]
Slot = tuple[str, object]


def paths(
    graph: WordGraph, sentence: str, key: Callable[[str], str] = str
) -> Iterator[tuple[Labels, float]]:
    """The labels and the cost of every path that says the sentence. Words are compared by `key`."""
    words = key(sentence).split()
    waiting: list[tuple[int, int, Labels, float]] = [(0, 0, (), 0.0)]
    while waiting:
        state, position, labels, total = waiting.pop()
        if position == len(words) and state in graph.finals:
            yield labels, total + graph.finals[state]
        for target, label, cost in graph.arcs[state]:
            if not isinstance(label, str):
                waiting.append((target, position, (*labels, label), total + cost))
            elif words[position : position + 1] == [key(label)]:
                waiting.append((target, position + 1, (*labels, label), total + cost))


def _in_form(number: int, form: int) -> object:
    if form == TIME:
        return f"{number // 60 % 24:02}:{number % 60:02}"
    return number / 10**form if form else number


def _added_up(labels: Labels, form: int) -> object:
    total, group, sign, digits = 0, 0, 1, ""
    for label in labels:
        match label:
            case Tag(TagKind.ADD, _, int(value)):
                group, digits = group + value, digits + str(value)
            case Tag(TagKind.SCALE, _, int(value)):
                total, group = (
                    (total, group * value) if value < 1000 else (total + group * value, 0)
                )
            case Tag(TagKind.NEGATE):
                sign = -1
    return digits if form == DIGITS else _in_form(sign * (total + group), form)


def shown_words(labels: Labels) -> list[str]:
    """Those of the result's text, which leaves out skip phrases."""
    following = zip(labels, (*labels[1:], None), strict=False)
    return [word for word, tag in following if isinstance(word, str) and tag != Tag(TagKind.SKIP)]


def interpret(labels: Labels) -> tuple[str | None, tuple[Slot, ...]]:
    """The intent, and the slots as (name, value) in the order in which they are set."""
    intent, opened = None, []
    slots: list[Slot] = []
    for index, label in enumerate(labels):
        value: object
        match label:
            case Tag(TagKind.INTENT, name):
                assert intent is None
                intent = name
                continue
            case Tag(TagKind.OPEN):
                opened.append(index)
                continue
            case Tag(TagKind.WORDS):
                value = " ".join(shown_words(labels[opened.pop() : index]))
            case Tag(TagKind.NUMBER):
                value = _added_up(labels[opened.pop() : index], label.form)
            case Tag(TagKind.FIXED, _, fixed):
                value = _in_form(fixed, label.form) if isinstance(fixed, int) else fixed
            case _:
                continue
        if label.collects:
            earlier = dict(slots).get(label.name)
            value = [*earlier, value] if isinstance(earlier, list) else [value]
        slots.append((label.name, value))
    assert not opened
    return intent, tuple(slots)


def meaning(graph: WordGraph, sentence: str) -> tuple[str | None, dict[str, object]] | None:
    """The intent and slots of the cheapest path; None if the sentence is not allowed."""
    found = min(paths(graph, sentence), key=lambda path: path[1], default=None)
    if found is None:
        return None
    intent, slots = interpret(found[0])
    return intent, dict(slots)
