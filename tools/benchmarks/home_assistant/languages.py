"""Compiles the standard sentences of each language, and checks what `serve` would send.

    python -m tools.benchmarks.home_assistant.languages [CODE...]

The home has two areas, a floor, and an entity of each domain. Sentences are drawn at random from
the graph. One counts if `serve` writes it so that hassil finds the same intent in it.
"""

import argparse
import json
import random
import time
import warnings

from home_assistant_intents import get_languages

import edge_asr
from edge_asr._language import WordGraph, read_grammar
from edge_asr._language.readers.home_assistant.read import SECTION, transcriber_of
from edge_asr._language.tags import Tag
from tools.benchmarks.data import print_row
from tools.benchmarks.home_assistant import sample_home
from tools.benchmarks.home_assistant.reading import Reader
from tools.benchmarks.meaning import interpret, shown_words

_SENTENCES = 40


def home() -> dict[str, object]:
    """Its names are invented, so that any language can say them."""
    words = iter(
        a + b for a in ("Ma", "Lo", "Ti", "Su", "Ke") for b in ("rino", "pola", "nuka", "zet")
    )
    names = [
        {"in": (name := next(words)), "out": name, "context": {"domain": domain}}
        for domain in sample_home.NAMES
    ]
    values = {"name": names, "area": [next(words), next(words)], "floor": [next(words)]}
    return {"lists": {name: {"values": each} for name, each in values.items()}}


def random_path(graph: WordGraph, rng: random.Random) -> tuple[str | Tag | None, ...]:
    state, labels = 0, []
    while graph.arcs[state] and not (state in graph.finals and rng.random() < 0.8):
        state, label, _ = rng.choice(graph.arcs[state])
        labels.append(label)
    return tuple(labels)


def matched(graph: WordGraph, code: str) -> int:
    transcriber, rng = transcriber_of(graph.sections[SECTION], code), random.Random(0)
    reader, count = Reader(home(), language=code), 0
    for _ in range(_SENTENCES):
        labels = random_path(graph, rng)
        intent, slots = interpret(labels)
        written = transcriber.write(" ".join(shown_words(labels)), str(intent), dict(slots))
        if written and any(name == intent for name, _ in reader.actions(written)):
            count += 1
        else:
            print("   ", intent, slots, shown_words(labels), written)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=get_languages())
    warnings.simplefilter("ignore", edge_asr.EdgeAsrWarning)
    print_row("language", "intents", "blob, KiB", "CPU s", f"matched of {_SENTENCES}")
    for code in parser.parse_args().codes:
        grammar, started = [f"home-assistant:{code}", json.dumps(home())], time.process_time()
        try:
            blob = edge_asr.compile(grammar)
        except edge_asr.EdgeAsrError as error:
            print_row(code, f"refused: {error}")
            continue
        sizes = f"{len(blob) / 1024:,.0f}", f"{time.process_time() - started:.0f}"
        graph = read_grammar(grammar)
        print_row(code, str(len(graph.intents)), *sizes, str(matched(graph, code)))


if __name__ == "__main__":
    main()
