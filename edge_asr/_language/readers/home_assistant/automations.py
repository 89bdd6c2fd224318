"""The sentences that automations wait for: their triggers, and the answers to their questions.

These are templates with no lists or rules. Whatever is in braces is a wildcard, but for a range.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from edge_asr._base.errors import GrammarError, import_extra, warn
from edge_asr._base.text import fold
from edge_asr._language.decoys import word_lists
from edge_asr._language.languages import Language
from edge_asr._language.readers.home_assistant.document import ANSWERS, TRIGGERS, Document
from edge_asr._language.readers.home_assistant.markup import Text, placed
from edge_asr._language.readers.home_assistant.templates import Templates, needed_words

YES_OR_NO = "<yes_or_no>"  # as an answer: those two words in the grammar's language

INTENTS = {TRIGGERS: "SentenceTrigger", ANSWERS: "QuestionAnswer"}

_YES_OR_NO = {
    "ca": "sí|no",
    "cs": "ano|ne",
    "da": "ja|nej",
    "de": "ja|nein",
    "en": "yes|no",
    "es": "sí|no",
    "eu": "bai|ez",
    "fi": "kyllä|ei",
    "fr": "oui|non",
    "hu": "igen|nem",
    "it": "sì|no",
    "nb": "ja|nei",
    "nl": "ja|nee",
    "pl": "tak|nie",
    "pt": "sim|não",
    "ro": "da|nu",
    "ru": "да|нет",
    "sv": "ja|nej",
    "tr": "evet|hayır",  # noqa: RUF001
    "uk": "так|ні",
}
_AMOUNT = {"range": {"from": 0, "to": 100, "step": 1}}
_WILDCARD: Document = {"wildcard": True}
_TOKEN = re.compile(r"\{[^{}]*\}|[\w']+|[%°]")


def add_intents(
    document: Document,
    language: Language,
    can_say: Callable[[str], bool],
    outside: Callable[[str], list[Document] | None],
) -> None:
    """One faulty sentence must not cost a home all the others. `outside` gives the values that a
    user has listed for a wildcard, or None."""
    for key, intent in INTENTS.items():
        blocks = []
        for text in document.get(key, ()):
            if text == YES_OR_NO:
                if language.primary not in _YES_OR_NO:
                    continue
                text = placed(Text(f"({_YES_OR_NO[language.primary]})"), text.place)
            try:
                blocks.append(block := _block(text, language, can_say))
            except GrammarError as error:
                cause = str(error).removeprefix(f"{text.place}: ")
                warn(f"{text.place}: {text[:40]!r} is left out: {cause}")
                continue
            for wildcard in block["lists"]:
                if (values := outside(wildcard)) is not None:
                    block["lists"][wildcard] = _WILDCARD | {"values": values}
        if blocks:
            name = placed(Text(intent), document[key][0].place)
            blocks += document["intents"].pop(name, {}).get("data", [])
            document["intents"] = {name: {"data": blocks}} | document["intents"]


def _block(text: Text, language: Language, can_say: Callable[[str], bool]) -> Document:
    """A wildcard before a unit is heard as a number."""
    words = needed_words(text)
    if not all(map(can_say, words)) or not (words or "{" in text):
        raise GrammarError(f"{text.place}: a word cannot be pronounced")
    if "<" in text:
        raise GrammarError(f"{text.place}: Home Assistant has no rules here")
    units = _units(language)
    lists = {name: _AMOUNT if after in units else _WILDCARD for name, after in _wildcards(text)}
    block = {"sentences": [text], "lists": lists}
    alone = {"intents": {"": {"data": [block]}}, "lists": {}, "expansion_rules": {}}
    list(Templates(alone, text.place).sentences(""))  # raises if it is faulty
    return block


def _wildcards(text: str) -> list[tuple[str, str]]:
    """The name of each, with the word that follows it."""
    parse = import_extra("hassil.expression", "hass").ListReference
    tokens = _TOKEN.findall(text)
    references = (
        (parse(token[1:-1]), after)
        for token, after in zip(tokens, [*tokens[1:], ""], strict=False)
        if token.startswith("{")
    )
    return [(each.list_name, fold(after)) for each, after in references if not each.is_inline_range]


def _units(language: Language) -> set[str]:
    lists = word_lists(language)
    forms = (form for family in (lists.units if lists else ()) for unit in family for form in unit)
    return {"%", "°", *(form[0] for form in forms)}


def triggers_need_skip_words(document: Document) -> bool:
    """Whether a wildcard may hold a command that a skip word goes with: "can you {request}"."""
    phrases = [words for text in document["skip_words"] if (words := fold(text).split())]
    for text in filter(_wildcards, document.get(TRIGGERS, ())):
        words = _TOKEN.findall(fold(text))
        if any(phrase[0] == words[0] or set(phrase) <= set(words) for phrase in phrases):
            return True
    return False


class Triggers:
    """Matches a text as Home Assistant does before it tries any intent."""

    def __init__(self, sentences: Iterable[str], language: Language) -> None:
        self._hassil = hassil = import_extra("hassil", "hass")
        valid = []
        for text in sentences:
            with suppress(hassil.parser.ParseError, AssertionError, ValueError, RecursionError):
                hassil.parse_sentence(text)
                valid += [] if "<" in text else [str(text)]
        self._intents = hassil.Intents.from_dict(
            {
                "language": language.code,
                "intents": {"Trigger": {"data": [{"sentences": valid}]}},
                "lists": {n: {"wildcard": True} for text in valid for n, _ in _wildcards(text)},
            }
        )

    def match(self, text: str) -> bool:
        try:
            return self._hassil.recognize(text, self._intents) is not None
        except (self._hassil.errors.HassilError, AssertionError):  # as of a range that runs down
            return False
