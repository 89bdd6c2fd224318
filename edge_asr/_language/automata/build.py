"""From parsed rules to the minimal word graph."""

from graphlib import CycleError, TopologicalSorter
from typing import cast

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.automata.automaton import (
    COSTS_PER_NAT,
    Automaton,
    Budget,
    determinise,
    minimise,
)
from edge_asr._language.automata.expressions import Translator
from edge_asr._language.automata.fragments import join_fragments
from edge_asr._language.automata.intents import intent_tag, place_intents
from edge_asr._language.automata.rules import expand
from edge_asr._language.automata.slots import tag_slots
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.syntax import Expression, Rule
from edge_asr._language.tags import Tag


def graph_of_expression(expression: Expression, file: str) -> WordGraph:
    """For phrases, which have no intent and use no rules."""
    budget = Budget(file)
    translator = Translator(budget)
    automaton = determinise(translator.translate(expression), budget)
    return _to_graph(minimise(automaton), [], translator.places, file)


def graph_of_intents(rules: list[Rule], file: str, *, has_fragments: bool = False) -> WordGraph:
    budget = Budget(file)
    translator = Translator(budget)
    union = Automaton([[], []], {1: 0})
    for rule in rules:
        union.add(0, intent_tag(rule.name), entry := union.add_state())
        union.add(entry, rule, 1)
    automaton = expand(union, translator, budget)
    if has_fragments:
        automaton = join_fragments(automaton, budget)
    automaton = determinise(tag_slots(automaton, budget), budget)
    automaton = minimise(place_intents(automaton, [rule.name for rule in rules], budget))
    tags = {label for edges in automaton.edges for label, _, _ in edges if isinstance(label, Tag)}
    intents = [rule.name for rule in rules if intent_tag(rule.name) in tags]
    graph = _to_graph(automaton, intents, translator.places, file)
    _refuse_wordless_loops(graph, file)
    for rule in rules:
        if intent_tag(rule.name) not in tags:
            warn(f"{rule.place}: nothing that can be said matches <{rule.name}>")
    return graph


def _to_graph(
    automaton: Automaton, intents: list[str], places: dict[str, str], file: str
) -> WordGraph:
    arcs = [
        [Arc(target, cast(str | Tag, label), cost / COSTS_PER_NAT) for label, target, cost in edges]
        for edges in automaton.edges
    ]
    words = {arc.label: file for row in arcs for arc in row if isinstance(arc.label, str)}
    if not words:
        raise GrammarError(f"{file}: the grammar has nothing that can be said")
    finals = {state: cost / COSTS_PER_NAT for state, cost in automaton.finals.items()}
    return WordGraph(arcs, finals, intents, {word: places.get(word, file) for word in words})


def _refuse_wordless_loops(graph: WordGraph, file: str) -> None:
    after_tags = {
        state: targets
        for state, arcs in enumerate(graph.arcs)
        if (targets := [arc.target for arc in arcs if isinstance(arc.label, Tag)])
    }
    try:
        TopologicalSorter(after_tags).prepare()
    except CycleError as error:
        target, state = error.args[1][:2]
        tags = [arc.label for arc in graph.arcs[state] if arc.target == target]
        name = next(tag.name for tag in tags if isinstance(tag, Tag))
        raise GrammarError(
            f"{file}: the tag {{{name}}} on <NULL> repeats with no word in between"
        ) from None
