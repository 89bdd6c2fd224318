"""Which model a grammar gets by default, and whether it speaks the grammar's language."""

from edge_asr._acoustics import Model
from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.text import names_standard_sentences
from edge_asr._language.readers.sources import GrammarSource, named

# The standard sentences need a computer with megabytes to spare anyway.
HOME_ASSISTANT_MODEL = "english-large"


def standard_sentences(grammar: GrammarSource) -> str | None:
    """Such as "home-assistant:en", if that is a part of the grammar."""
    return next((str(each) for each in named(grammar) if names_standard_sentences(each)), None)


def check_language(language: str, place: str, model: Model, *, refuse: bool = False) -> None:
    """A model that names no language is English if it takes every word from the dictionary."""
    is_english = model.about.get("language") == "en" or (
        model.tying.needs_dictionary and not model.pronunciations
    )
    if is_english and language and language.lower().replace("_", "-").split("-")[0] != "en":
        message = (
            f"{place}: the language is {language[:20]!r}, but the model is English; "
            "give a --model that was trained on that language"
        )
        if refuse:
            raise GrammarError(message)
        warn(message)
