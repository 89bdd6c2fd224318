"""An unpruned search in plain Python, on the integer costs that a blob holds."""

import math
from collections import defaultdict
from functools import cache

import numpy as np

from edge_asr._compile.blob.search_graph import NON_EMITTING
from edge_asr._compile.blob.table import choose_senones, compress, transition_costs


def senone_costs(model, states, codes, bits):
    """(frames, senones), in sixteenths of a nat."""
    table = compress(model, states, bits)
    sums = sum(table.entries[:, k, codes[:, k]].astype(int) for k in range(codes.shape[1])).T
    costs = table.biases.astype(int) + (sums * table.scales >> 8) + table.offset
    costs[:, 0] = costs[:, : model.silence_states].min(axis=1)
    return costs


def sentence_costs(graph, model, codes, bits, keep=1, join=min):
    """The `keep` best sentences with their costs in nats, with silence on either side.

    `join` gives the cost of two paths that meet within a word.
    """
    states = choose_senones(model, (s for s in graph.states if s != NON_EMITTING), 0).states
    transitions = transition_costs(model, states).astype(int)
    senone_of = {state: states.index(state) for state in states}

    def noted(words, label):
        return (*words, label.word) if label and label.word else words

    @cache
    def onward(node):
        """The cheapest ways to emitting nodes, with the words on the way."""
        ways = {}
        for target, cost, label in graph.edges[node]:
            rests = onward(target) if graph.states[target] == NON_EMITTING else {(target, ()): 0}
            for (end, words), rest in rests.items():
                key = end, noted((), label) + words
                ways[key] = min(ways.get(key, math.inf), round(cost * 16) + rest)
        return ways

    def ending(paths):
        for node in graph.finals.keys() & paths.keys():
            for words, cost in paths[node].items():
                yield (cost + round(graph.finals[node].cost * 16)) / 16, " ".join(words)

    paths, silence = {}, 0
    last_pause = np.array([[0] + [math.inf] * (len(states) - 1)])
    for costs in np.concatenate([senone_costs(model, states, codes, bits), last_pause]):
        moves = [(end, words, silence + cost) for (end, words), cost in onward(0).items()]
        for node, sentences in paths.items():
            stay, leave = transitions[senone_of[graph.states[node]]]
            for words, cost in sentences.items():
                moves.append((node, words, cost + stay))
                moves += [(n, words + w, cost + leave + c) for (n, w), c in onward(node).items()]
        arrived = defaultdict(dict)
        for node, words, cost in moves:
            cost += costs[senone_of[graph.states[node]]]
            if cost < math.inf:
                meet = join if graph.states[node] else min
                arrived[node][words] = meet(arrived[node].get(words, math.inf), cost)
        paths = {n: dict(sorted(s.items(), key=lambda x: x[1])[:keep]) for n, s in arrived.items()}
        silence += costs[0]
    best = {}
    for cost, text in sorted(ending(paths)):
        best.setdefault(text, cost)
    return list(best.items())[:keep]
