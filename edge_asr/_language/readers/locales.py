"""The language that a grammar's files state."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.text import names_standard_sentences
from edge_asr._language.languages import Language, language_named
from edge_asr._language.readers.home_assistant.read import is_sentence_file
from edge_asr._language.readers.sources import Source

# "#JSGF V1.0 UTF-8 de;", where people often leave out the encoding
_JSGF_LOCALE = re.compile(
    r"^[ \t]*#JSGF[ \t]+\S+(?:[ \t]+[^\s;]+)?[ \t]+"
    r"((?!utf|gbk|euc|iso|us-)[a-z]{2,3}(?:[-_](?:[a-z]+|419))*)[ \t]*(?:;|$)",
    re.I | re.M,
)
_YAML_LANGUAGE = re.compile(r"""^["']?language["']?[ \t]*:[ \t]*["']?([^\s"'#][^\n"'#]*)""", re.M)


def stated_language(source: Source) -> Language | None:
    file, text = source.file, source.text
    code: object = None
    if names_standard_sentences(file):
        code = file.partition(":")[2]
    elif is_sentence_file(text):
        code = found[1] if (found := _YAML_LANGUAGE.search(text)) else _in_json(text)
    elif found := _JSGF_LOCALE.search(text):
        code = found[1]
    return language_named(code, file) if isinstance(code, str) and code else None


def _in_json(text: str) -> object:
    with suppress(ValueError, AttributeError, RecursionError):  # Its reader will report it.
        return json.loads(text).get("language")
    return None


def choose_language(
    sources: Sequence[Source], given: str | None
) -> tuple[Language | None, list[Source]]:
    """The grammar's language, if anything names one, and its sources. A folder may hold files in
    several languages, as Home Assistant's does; those in the others are left out."""
    stated = [(each, stated_language(each)) for each in sources]
    named = [(each.file, own) for each, own in stated if own and not each.in_folder]
    named = named or [(each.file, own) for each, own in stated if own and given is None]
    if given is None and not named:
        return None, list(sources)
    language = named[0][1] if given is None else language_named(given)
    for file, own in named:
        if own.primary == language.primary:
            continue
        other = f"that of {named[0][0]}" if given is None else "--language"
        conflict = f"{file}: its language is {own.code}, but {other} is {language.code}"
        if given is None:
            raise GrammarError(f"{conflict}; choose one with --language")
        if names_standard_sentences(file):
            raise GrammarError(conflict)
        warn(f"{conflict}, which is used")
    kept = [
        each
        for each, own in stated
        if not (each.in_folder and own and own.primary != language.primary)
    ]
    if not kept:
        raise GrammarError(f"{sources[0].file}: no file here is in the language {language.code}")
    return language, kept
