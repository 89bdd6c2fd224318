"""Adding Home Assistant's sentences to a grammar, and getting them back from a blob."""

import json
import math
import re
import zlib
from decimal import Decimal

from edge_asr._base.errors import GrammarError, ModelError, warn
from edge_asr._base.text import names_standard_sentences
from edge_asr._language.automata.skipping import SKIP_PENALTY
from edge_asr._language.automata.symbols import Symbols
from edge_asr._language.languages import Loanword
from edge_asr._language.readers.home_assistant.automations import (
    INTENTS,
    add_intents,
    triggers_need_skip_words,
)
from edge_asr._language.readers.home_assistant.document import (
    TOP_LEVEL_KEYS,
    Document,
    checked,
    expect,
    literal_value,
)
from edge_asr._language.readers.home_assistant.layouts import is_loaded, merged_files
from edge_asr._language.readers.home_assistant.markup import Table, parse_markup
from edge_asr._language.readers.home_assistant.templates import Templates
from edge_asr._language.readers.home_assistant.transcript import Transcriber
from edge_asr._language.readers.home_assistant.unlisted import unlisted_words
from edge_asr._language.readers.lists import Lists
from edge_asr._language.readers.phrases import phrase
from edge_asr._language.readers.sources import Source
from edge_asr._language.size_limit import MAX_FILE_BYTES, SizeLimit
from edge_asr._language.syntax import (
    VOID,
    Choice,
    Expression,
    Grammar,
    Repeat,
    Rule,
    Series,
    optional,
    weighted,
)

SECTION = "HASS"  # of a blob: the sentences, from which `serve` writes its transcripts

_KEYS = "|".join([*TOP_LEVEL_KEYS, "sentences"])
_YAML = re.compile(rf"^(?:{_KEYS}):[ \t]*([#{{\[].*)?$", re.M)
_JSON = re.compile(rf'\s*\{{\s*"(?:{_KEYS}|language|settings)"\s*:')


def is_sentence_file(text: str) -> bool:
    is_manifest = re.match(r"\s*\{.*\}[ \t]*\n\s*\{", text[:10_000])
    return bool(_YAML.search(text) or (_JSON.match(text) and not is_manifest))


def read_home_assistant(
    sources: list[Source],
    grammar: Grammar,
    lists: Lists,
    limit: SizeLimit,
    symbols: Symbols,
) -> None:
    def outside(name: str) -> list[Document] | None:
        if (entries := lists.entries(name)) is None:
            return None
        return [
            literal_value(spoken, float(value) if isinstance(value, Decimal) else value)
            | ({"language": spoken.language} if isinstance(spoken, Loanword) else {})
            for spoken, value, _ in entries
        ]

    language = symbols.language.code
    sources = [each for each in sources if not each.in_folder or is_loaded(each.file, language)]
    if not sources:
        return
    file = sources[0].file
    in_folders = {each.file for each in sources if each.in_folder}
    document = checked(merged_files([(s.file, s.text) for s in sources], in_folders, limit))
    document["language"] = language
    add_intents(document, symbols.language, symbols.can_say, outside)
    is_standard = any(names_standard_sentences(each.file) for each in sources)

    def unlisted() -> Expression:
        """Only the standard sentences are sure to run where there is room for it."""
        return unlisted_words(symbols.language, symbols.can_say) if is_standard else VOID

    phrases = (phrase(text, text.place) for text in document["skip_words"])
    skipped = [words for words in phrases if words.items]
    margin: list[Expression] = []
    if is_standard and triggers_need_skip_words(document):
        # As words of the command they stay in its result, where a trigger can match them.
        margin = [optional(Repeat(weighted(Choice([*skipped]), math.exp(-SKIP_PENALTY))))]
    else:
        grammar.skip += skipped
    templates = Templates(
        document, file, outside=outside, can_say=symbols.can_say, wildcards=True, unlisted=unlisted
    )
    for name in document["intents"]:
        sentences = [sentence.expression for sentence in templates.sentences(name)]
        # Most homes have nothing to say to some of the standard intents.
        if sentences or not (names_standard_sentences(name.place) or name in INTENTS.values()):
            body = Series([*margin, Choice(sentences), *margin]) if margin else Choice(sentences)
            grammar.intents.append(Rule(str(name), body, name.place))
    for reason, place in templates.left_out.items():
        warn(f"{place}: {reason}")
    if not document["intents"] and not grammar.intents and not grammar.phrases:
        raise GrammarError(
            f"{file}: there are no sentences; for the standard ones, put "
            f"home-assistant:{language} first"
        )
    if is_standard:
        grammar.skip_between = False
    grammar.has_fragments = True
    grammar.one_reading = templates.ranks_readings
    grammar.sections[SECTION] = zlib.compress(json.dumps(document).encode(), 9)


def transcriber_of(section: bytes, name: str) -> Transcriber:
    try:
        text = zlib.decompressobj().decompress(section, MAX_FILE_BYTES).decode()
        document = checked(expect(parse_markup(text, name), Table, "it", name))
        return Transcriber(document, name)
    except (zlib.error, UnicodeError, GrammarError) as error:
        raise ModelError(f"{name}: its Home Assistant sentences are damaged: {error}") from None
