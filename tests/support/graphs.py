"""Reading word graphs as the decoder does."""

from edge_asr._language import read_grammar
from tools.benchmarks.meaning import paths


def graph_of(folder, text, name="g.jsgf", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return read_grammar(folder / name, **options)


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
