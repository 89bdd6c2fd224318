"""Which model a grammar gets by default, and whether it speaks the grammar's language."""

from dataclasses import replace

from edge_asr._acoustics import Model
from edge_asr._base.errors import warn
from edge_asr._base.text import names_standard_sentences
from edge_asr._compile.blob.container import split_sections
from edge_asr._compile.pronouncer import language_of
from edge_asr._language.languages import ENGLISH, Language
from edge_asr._language.readers.read import LANGUAGE_SECTION, Texts
from edge_asr._language.readers.sources import GrammarSource, named


def standard_sentences(grammar: GrammarSource) -> str | None:
    """Such as "home-assistant:en", if that is a part of the grammar."""
    return next((str(each) for each in named(grammar) if names_standard_sentences(each)), None)


def default_model(language: Language | None, *, is_large: bool = False) -> str:
    name = "english" if (language or ENGLISH).is_english else "multilingual"
    return f"{name}-large" if is_large else name


def language_of_blob(blob: bytes) -> str:
    return split_sections(blob).get(LANGUAGE_SECTION, b"en").decode(errors="replace")


def in_language_of(model: Model, texts: Texts) -> Texts:
    """A grammar that names no language takes the model's."""
    own, language = language_of(model), texts.language
    if language is None:
        return replace(texts, language=own)
    if "language" in model.about and own.primary != language.primary:
        warn(
            f"{texts.name}: the language is {language.code}, but the model was trained on "
            f"{own.code}; {default_model(language)} should hear it better"
        )
    return texts
