"""A grammar's decoys, in the language and the units of a model."""

from edge_asr._acoustics import Model
from edge_asr._base.errors import ModelError
from edge_asr._base.files import StrPath
from edge_asr._compile.pronounce import Pronunciations, Units, lexicon_of
from edge_asr._compile.sizes import KIB
from edge_asr._language.decoys import Decoys, word_lists
from edge_asr._language.graph import WordGraph

# Decoys may take this much of the graph, or this much for each word of a larger grammar.
_USUAL_BYTES = 14 * KIB
_BYTES_PER_WORD = 6


def decoys_of(
    graph: WordGraph, pronunciations: Pronunciations, model: Model, dictionary: StrPath | None
) -> Decoys | None:
    language = graph.language or model.about.get("language") or "en"
    lists = word_lists(language.lower().replace("_", "-").partition("-")[0])
    if lists is None or graph.is_ngram:
        return None
    lexicon = lexicon_of(model, dictionary)

    def pronounce(word: str) -> list[Units]:
        ways = []
        for phones in [()] if lexicon is None else lexicon.lookup(word):
            try:
                ways.append(model.tying.units(word, phones))
            except ModelError:
                continue
        return list(dict.fromkeys(ways))

    words = sum(isinstance(arc.label, str) for arcs in graph.arcs for arc in arcs)
    return Decoys(
        graph, pronunciations, pronounce, lists, max(_USUAL_BYTES, _BYTES_PER_WORD * words)
    )
