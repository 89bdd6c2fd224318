"""The words of a grammar in the units of a model."""

from collections.abc import Callable
from contextlib import suppress

from edge_asr._acoustics import SILENCE, Model
from edge_asr._base.errors import EdgeAsrError, ModelError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold, names_standard_sentences
from edge_asr._compile.pronouncer import Pronouncer
from edge_asr._language.graph import WordGraph
from edge_asr._language.languages import Language, language_named
from edge_asr._language.languages.loanwords import like
from edge_asr._language.lexicon.ipa import from_arpabet
from edge_asr._language.lexicon.normalize import without_symbols
from edge_asr._language.wildcard import WILDCARD

_FILLER = ("AH", "M")
_ANY_SOUND = ("AH", "S", "M")  # a vowel, a fricative and a nasal; more contexts gained nothing

Units = tuple[str, ...]
Pronunciations = dict[str, list[Units]]  # a word as the grammar has it, to the ways of saying it


def sayable(
    model: Model, dictionary: StrPath | None, language: Language | None = None
) -> Callable[[str], bool]:
    """Tells whether a word has a pronunciation."""
    lexicon = lexicon_of(model, dictionary, language)
    return lexicon.can_say if lexicon else lambda word: fold(word) in model.tying.trees


def lexicon_of(
    model: Model, dictionary: StrPath | None, language: Language | None = None
) -> Pronouncer | None:
    """A whole-word model needs none."""
    needed = model.tying.needs_dictionary
    return Pronouncer(model, dictionary, language) if needed else None


def pronounce(graph: WordGraph, model: Model, dictionary: StrPath | None) -> Pronunciations:
    language = language_named(graph.language) if graph.language else None
    lexicon = lexicon_of(model, dictionary, language)
    labels = dict.fromkeys(arc.label for arcs in graph.arcs for arc in arcs)
    pronunciations: Pronunciations = {}
    words = dict.fromkeys(label for label in labels if isinstance(label, str))
    if WILDCARD in words:
        del words[WILDCARD]
        pronunciations[WILDCARD] = _edges_of_wildcard(model)
    # Many language models are in capitals throughout, which then mark no initialism.
    ignores_case = graph.is_ngram and not any(word.islower() for word in words)
    if lexicon is not None:
        lexicon.prepare(words)
    for word in words:
        try:
            variants: list[Units] = [()]
            if lexicon is not None:
                written = word.lower() if ignores_case and lexicon.lookup(word.lower()) else word
                variants = _variants(written, lexicon, graph.places.get(word))
                variants += [] if graph.is_ngram else lexicon.among(word, words)
            pronunciations[word] = _in_units(fold(word), variants, model)
        except EdgeAsrError as error:
            if word not in graph.places:
                raise
            raise type(error)(f"{graph.places[word]}: {error}") from error
    return pronunciations


def _edges_of_wildcard(model: Model) -> list[Units]:
    """The contexts that it gives the words on either side."""
    edges: list[Units] = [(SILENCE,)]
    for phone in _ANY_SOUND if model.tying.needs_dictionary and model.tying.uses_context else ():
        with suppress(ModelError):
            edges += _in_units("", [(phone,), from_arpabet((phone,))], model)[:1]
    return edges


def _variants(word: str, lexicon: Pronouncer, place: str | None) -> list[Units]:
    plain = word if word.isalnum() else like(word, without_symbols(word))
    if plain != word and not lexicon.lookup(word) and lexicon.can_say(plain):
        warn(f"{place + ': ' if place else ''}the symbols in {word!r} are silent")
        word = plain
    if names_standard_sentences(place):  # The guesses are right, and the words are not the user's.
        return lexicon.guess(word)
    return lexicon.pronunciations(word)


def _in_units(word: str, variants: list[tuple[str, ...]], model: Model) -> list[Units]:
    """A variant with a phone that the model lacks is passed over if another will do."""
    pronunciations, errors = [], []
    for phones in variants:
        try:
            pronunciations.append(model.tying.units(word, phones))
        except ModelError as error:
            errors.append(error)
    if not pronunciations:
        raise errors[0]
    return list(dict.fromkeys(pronunciations))


def filler_states(pronunciations: Pronunciations, model: Model) -> tuple[int, ...]:
    """A state each for the vowel and the nasal of "um", or none if fillers are not skipped."""
    if not model.tying.needs_dictionary or any(
        fold(word) in ("uh", "um") for word in pronunciations
    ):
        return ()
    try:
        [sounds, *_] = _in_units("um", [_FILLER, from_arpabet(_FILLER)], model)
        units = (SILENCE, *sounds, SILENCE)
    except ModelError:
        return ()
    triples = zip(units, units[1:], units[2:], strict=False)
    states = [state for triple in triples for state in model.tying.states(*triple, "um")]
    return states[(len(states) - 1) // 4], states[len(states) * 3 // 4]
