"""YAML and JSON as plain data, in which each piece knows its place in the file."""

import json
import re
from bisect import bisect_right
from typing import Any

from edge_asr._base.errors import GrammarError, import_extra
from edge_asr._language.size_limit import MAX_TOKENS

MAX_TEMPLATE_LENGTH = 20_000

_JSON_START = re.compile(r'\s*\{\s*"')
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')


class Text(str):
    """Every scalar is read as text, since YAML would take a bare "on" or "no" for a boolean."""

    place = ""
    is_quoted = True


class Items(list[Any]):
    place = ""


class Table(dict[str, Any]):
    place = ""


def placed(value: Any, place: str) -> Any:
    value.place = place
    return value


def parse_markup(text: str, file: str) -> Any:
    """Nested `Table`, `Items` and `Text`, with None for a null."""
    try:
        if file.lower().endswith(".json") or _JSON_START.match(text):
            return _Json(text, file).read()
        return _Yaml(file).read(text)
    except RecursionError:
        raise GrammarError(f"{file}: nested too deeply") from None


def parse_yaml_entry(text: str, file: str, key: str) -> Any:
    """The top level with that key alone. The other entries need only be well formed."""
    try:
        return _Yaml(file).read(text, key)
    except RecursionError:
        raise GrammarError(f"{file}: nested too deeply") from None


class _Size:
    """Counts what is built, as aliases can make a short file stand for a huge one."""

    def __init__(self) -> None:
        self._entries = 0

    def count(self, place: str, text: str = "") -> None:
        self._entries += 1 + text.count(" ")
        if self._entries > MAX_TOKENS:
            raise GrammarError(f"{place}: the grammar is too large: over {MAX_TOKENS:,} entries")
        if len(text) > MAX_TEMPLATE_LENGTH:
            raise GrammarError(f"{place}: a template may have {MAX_TEMPLATE_LENGTH:,} characters")


class _Yaml:
    def __init__(self, file: str) -> None:
        self._yaml = import_extra("yaml", "hass")
        self._file = file
        self._size = _Size()

    def read(self, text: str, only: str | None = None) -> Any:
        try:
            root = self._yaml.compose(text, self._yaml.SafeLoader)
        except self._yaml.reader.ReaderError as error:
            place = _Lines(text, self._file).place(error.position)
            raise GrammarError(f"{place}: not valid YAML: {error.reason}") from None
        except self._yaml.MarkedYAMLError as error:
            place = self._place(error.problem_mark)
            raise GrammarError(f"{place}: not valid YAML: {error.problem}") from None
        except (ValueError, OverflowError):
            raise GrammarError(f"{self._file}: not valid YAML: an escape is out of range") from None
        if only is not None:
            if root is None or root.id != "mapping":
                return None
            root.value = [(key, child) for key, child in root.value if key.value == only]
        return None if root is None else self._value(root)

    def _place(self, mark: Any, past_quote: bool = False) -> str:
        return f"{self._file}:{mark.line + 1}:{mark.column + 1 + past_quote}"

    def _value(self, node: Any) -> Any:
        place = self._place(node.start_mark)
        if node.tag.startswith("!"):
            advice = "; give the file that it names" * (node.tag == "!include")
            raise GrammarError(
                f"{place}: {node.tag[:40]!r} has no meaning in a sentence file{advice}"
            )
        if node.id == "scalar":
            return None if node.tag.endswith(":null") else self._text(node)
        self._size.count(place)
        if node.id == "sequence":
            return placed(Items(map(self._value, node.value)), place)
        inherited, own = Table(), Table()
        for key, child in node.value:
            if key.id != "scalar":
                raise GrammarError(f"{self._place(key.start_mark)}: a key must be text")
            value = self._value(child)
            if not key.tag.endswith(":merge"):
                own[self._text(key)] = value
                continue
            for base in reversed(value) if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise GrammarError(f"{self._place(key.start_mark)}: '<<' takes mappings")
                inherited.update(base)
        inherited.update(own)
        return placed(inherited, place)

    def _text(self, node: Any) -> Text:
        text = Text(node.value)
        text.is_quoted = bool(node.style)
        text.place = self._place(node.start_mark, node.style in ("'", '"'))
        self._size.count(text.place, text)
        return text


class _Json:
    """The parser gives no places, so strings are paired with those of the text, in order."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        self._lines = _Lines(text, file)
        self._strings = _JSON_STRING.finditer(text)
        self._place = f"{file}:1:1"
        self._size = _Size()

    def read(self) -> Any:
        try:
            hooks: dict[str, Any] = dict.fromkeys(("parse_int", "parse_float"), _bare)
            return self._value(json.loads(self._text, object_pairs_hook=tuple, **hooks))
        except json.JSONDecodeError as error:
            if not self._file.lower().endswith(".json"):
                return _Yaml(self._file).read(self._text)
            place = f"{self._file}:{error.lineno}:{error.colno}"
            raise GrammarError(f"{place}: not valid JSON: {error.msg}") from None

    def _value(self, item: Any) -> Any:
        if type(item) is str:
            self._place = self._lines.place(next(self._strings).start())
        place = self._place
        self._size.count(place, item if isinstance(item, str) else "")
        if isinstance(item, tuple):
            return placed(Table((self._value(k), self._value(v)) for k, v in item), place)
        if isinstance(item, list):
            return placed(Items(map(self._value, item)), place)
        if item is None:
            return None
        return placed(Text(item) if type(item) is str else _bare(str(item).lower()), place)


def _bare(written: str) -> Text:
    text = Text(written)
    text.is_quoted = False
    return text


class _Lines:
    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._starts = [0, *(match.end() for match in re.finditer("\n", text))]

    def place(self, offset: int) -> str:
        line = bisect_right(self._starts, offset)
        return f"{self._file}:{line}:{offset - self._starts[line - 1] + 1}"
