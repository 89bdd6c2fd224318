"""Sentence files, checked and merged into one document in hassil's form."""

import re
from typing import Any

from edge_asr._base.errors import GrammarError, import_extra
from edge_asr._language.readers.home_assistant.markup import Items, Table, Text, placed
from edge_asr._language.syntax import fixed_value

Document = dict[str, Any]

TRIGGERS, ANSWERS = "trigger_sentences", "answer_sentences"  # These two are not hassil's.
TOP_LEVEL_KEYS = (
    "intents",
    "lists",
    "expansion_rules",
    "skip_words",
    "responses",
    TRIGGERS,
    ANSWERS,
)
_KINDS: dict[type, str] = {Table: "a mapping", Items: "a list", Text: "text"}
_TRUE, _FALSE = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def field(parent: Table, key: str, kind: type, *, required: bool = False) -> Any:
    """An absent or null field is an empty one."""
    if parent.get(key) is None:
        if required:
            raise GrammarError(f"{parent.place}: the key {key[:40]!r} is missing")
        return placed(kind(), parent.place)
    return expect(parent[key], kind, repr(key[:40]), parent.place)


def expect(value: Any, kind: type, what: str, place: str) -> Any:
    if not isinstance(value, kind):
        raise GrammarError(f"{getattr(value, 'place', place)}: {what} must be {_KINDS[kind]}")
    return value


def flag(parent: Table, key: str, default: bool = False) -> bool:
    text = field(parent, key, Text)
    if text and text.lower() not in _TRUE + _FALSE:
        raise GrammarError(f"{text.place}: '{key}' must be true or false")
    return text.lower() in _TRUE if text else default


def merge(base: Table, other: Table) -> None:
    """As Home Assistant does: mappings are merged, lists are joined, and the later text wins."""
    for key, value in other.items():
        old = base.get(key)
        if value is None and old is not None:
            continue
        if isinstance(old, Table):
            merge(old, field(other, key, Table))
        elif isinstance(old, Items):
            old.extend(field(other, key, Items))
        else:
            base[key] = value


def literal_value(name: str, value: object, context: Document | None = None) -> Document:
    """An item of a list whose name is no template, matched as Home Assistant matches names."""
    util = import_extra("hassil.util", "hass")
    text = util.remove_punctuation(" ".join(name.split())).strip()
    if util.is_template(text):
        text = re.sub(r"[\\()\[\]{}<>|;]", r"\\\g<0>", text)
    return {"in": text, "out": value, "context": context or {}}


def checked(file: Table) -> Document:
    """What recognition needs, with numbers and flags as such. Texts keep their places."""
    intents = field(file, "intents", Table)
    return {
        "language": field(file, "language", Text) or "en",
        "intents": {
            name: {"data": [_block(block) for block in _blocks(field(intents, name, Table))]}
            for name in intents
        },
        "skip_words": _texts(file, "skip_words"),
        **{key: texts for key in (TRIGGERS, ANSWERS) if (texts := _texts(file, key))},
        **_definitions(file),
    } | ({"ignore_whitespace": True} if _ignores_whitespace(file) else {})


def _ignores_whitespace(file: Table) -> bool:
    settings = field(file, "settings", Table)
    return flag(file, "ignore_whitespace") or flag(settings, "ignore_whitespace")


def _blocks(intent: Table) -> list[Table]:
    blocks = field(intent, "data", Items, required=True)
    return [expect(block, Table, "an item of 'data'", blocks.place) for block in blocks]


def _texts(parent: Table, key: str, *, required: bool = False) -> list[Text]:
    items = field(parent, key, Items, required=required)
    return [expect(item, Text, f"an item of {key[:40]!r}", items.place) for item in items]


def _definitions(parent: Table) -> Document:
    rules, lists = field(parent, "expansion_rules", Table), field(parent, "lists", Table)
    return {
        "expansion_rules": {name: field(rules, name, Text, required=True) for name in rules},
        "lists": {name: _list(field(lists, name, Table)) for name in lists},
    }


def _block(block: Table) -> Document:
    found = {
        "slots": _values(field(block, "slots", Table)),
        "requires_context": _conditions(field(block, "requires_context", Table)),
        "excludes_context": _conditions(field(block, "excludes_context", Table)),
        "required_keywords": _texts(block, "required_keywords"),
        **_definitions(block),
    }
    sentences = _texts(block, "sentences", required=True)
    return {"sentences": sentences} | {key: value for key, value in found.items() if value}


def _conditions(table: Table) -> Document:
    conditions = {}
    for key, given in table.items():
        if isinstance(given, Table):
            slot = field(given, "slot", Text)
            name = slot if slot.lower() not in _TRUE + _FALSE else flag(given, "slot") and key
            conditions[key] = {"value": _value(given.get("value")), "slot": name or None}
        else:
            conditions[key] = {"value": _value(given), "slot": None}
    return conditions


def _list(definition: Table) -> Document:
    if "values" in definition:
        values = field(definition, "values", Items)
        listed: Document = {"values": [_list_value(value, values.place) for value in values]}
        return listed | ({"wildcard": True} if flag(definition, "wildcard") else {})
    if "range" in definition:
        return {"range": _range(field(definition, "range", Table))}
    if not flag(definition, "wildcard"):
        raise GrammarError(f"{definition.place}: a list needs 'values', 'range' or 'wildcard'")
    return {"wildcard": True}


def _list_value(value: Any, place: str) -> Any:
    if not isinstance(value, Table):
        return expect(value, Text, "a value", place)
    found = {"in": field(value, "in", Text, required=True), "out": _value(value.get("out"))}
    return found | {"context": _values(field(value, "context", Table))}


def _range(span: Table) -> Document:
    def number(key: str, pattern: str, default: str | None = None) -> str:
        text = field(span, key, Text, required=default is None)
        if (text or default is None) and not re.fullmatch(pattern, text):
            raise GrammarError(f"{text.place}: '{key}' must be a number of up to 9 digits")
        return str(text or default).replace("_", "")

    bound = r"[-+]?([0-9][0-9_]{0,11}(\.[0-9]{0,9})?|\.[0-9]{1,9})"  # hassil drops a fraction.
    found: Document = {
        key: int(float(number(key, bound, default)))
        for key, default in (("from", None), ("to", None), ("step", "1"))
    }
    found["multiplier"] = number("multiplier", r"[-+]?([0-9]{0,9}\.)?[0-9]{1,9}", "1")
    found["digits"] = flag(span, "digits", True)
    if fractions := field(span, "fractions", Text):
        if fractions not in ("halves", "tenths"):
            raise GrammarError(f"{fractions.place}: 'fractions' must be halves or tenths")
        found["fractions"] = fractions
    return found


def _values(table: Table) -> Document:
    return {key: _value(value) for key, value in table.items()}


def _value(value: Any) -> Any:
    if isinstance(value, Table):
        return _values(value)
    if isinstance(value, Items):
        return [_value(item) for item in value]
    if value is None:
        return None
    if not value.is_quoted and re.fullmatch(r"-?(0|[1-9][0-9]{0,4})\.[0-9]{1,4}", value):
        return float(value)
    return fixed_value(value)
