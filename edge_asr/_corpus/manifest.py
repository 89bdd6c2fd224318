"""Manifests: TSV, CSV and JSON Lines, Common Voice's and NeMo's among them."""

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edge_asr._base.errors import CorpusError, warn
from edge_asr._base.text import read_text
from edge_asr._corpus.paths import locate
from edge_asr._corpus.utterance import Utterance, without_events

_COLUMN_NAMES = {  # in order of preference
    "path": (
        *("path", "audio_filepath", "wav_filename", "file_name", "filename", "file", "audio"),
        "audio_file",
    ),
    "text": ("text", "sentence", "transcript", "transcription"),
    "speaker": ("speaker", "speaker_id", "client_id"),
    "intent": ("intent",),
    "slots": ("slots",),
    "offset": ("offset",),
    "duration": ("duration",),
    "prompt_id": ("prompt_id",),
}
_MAX_TITLE_LINES = 20
# Spreadsheets quote a cell that holds a tab or a line break. In other TSV a quotation mark is text
# and may be unpaired, so what lies between two of them is no cell if it holds both.
_TAB_CELL = re.compile(r"""(?:"((?:[^"\t]|"")*+|(?:[^"\n]|"")*+)"|([^\t\n]*))([\t\n])""")

_Rows = Iterator[tuple[int, dict[str, Any]]]


def read_manifest(path: Path) -> list[Utterance]:
    text = re.sub(r"(?m)^```\w*$", "", read_text(path, CorpusError))  # Pasted from Markdown.
    if not text.strip():
        return []
    if re.match(r"\s*\[\s*\{", text):
        raise CorpusError(f"{path}:1: this is a JSON array; write one object on each line")
    is_json = text.lstrip().startswith("{")
    rows = _json_rows(path, text) if is_json else _table_rows(path, text)
    folders = [path.parent, path.parent / "clips", path.parent / "audios"]
    utterances, untranscribed = [], 0
    for line, row in rows:
        # Common Voice Spontaneous Speech also lists the answers that nobody has transcribed yet.
        if "prompt_id" in row and row.get("text") == "" and folders[-1].is_dir():
            untranscribed += 1
        else:
            utterances.append(_utterance(row, f"{path}:{line}", folders))
    if untranscribed:
        warn(f"{path}: left out {untranscribed} recordings that have no transcription yet")
    return utterances


def _find_columns(names: list[str], place: str) -> dict[str, int]:
    keys = [re.sub(r"[\s-]+", "_", name.strip().casefold()) for name in names]
    columns = {}
    for column, spellings in _COLUMN_NAMES.items():
        if key := next((spelling for spelling in spellings if spelling in keys), None):
            if keys.count(key) > 1:
                raise CorpusError(f"{place}: two columns are named '{key}'")
            columns[column] = keys.index(key)
    return columns


def _json_rows(path: Path, text: str) -> _Rows:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            place = f"{path}:{number}"
            row = _json_object(line, place, "the line")
            values = list(map(_as_meant, row.values()))
            yield number, {key: values[i] for key, i in _find_columns(list(row), place).items()}


def _as_meant(value: Any) -> Any:
    """Data frames write what is absent as NaN, and integers as 5.0."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if isinstance(value, float) and math.isnan(value) else value


def _json_object(text: str, place: str, what: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CorpusError(f"{place}: {what} must be a JSON object: {error}") from error
    if not isinstance(value, dict):
        raise CorpusError(f"{place}: {what} must be a JSON object")
    return value


def _table_rows(path: Path, text: str) -> _Rows:
    lines = text.split("\n")
    start, delimiter, names = _find_header(path, lines)
    columns = _find_columns(names, f"{path}:{start}")
    body = lines[start:]
    rows = _tab_rows(body) if delimiter == "\t" else _csv_rows(path, body, start, delimiter)
    for offset, cells in rows:
        if cells == names or not "".join(cells).strip():
            continue
        if "".join(cells[len(names) :]).strip():
            raise CorpusError(
                f"{path}:{start + offset}: {len(cells)} fields under a header of {len(names)}; "
                f"put quotes around text that holds {delimiter!r}"
            )
        cells += [""] * (len(names) - len(cells))  # Editors trim the tabs at the end of a line.
        yield start + offset, {key: cells[index] for key, index in columns.items()}


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its names."""
    for number, line in enumerate(lines[:_MAX_TITLE_LINES], 1):
        for delimiter in ",\t;|":
            names = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            if "path" in _find_columns(names, f"{path}:{number}"):
                return number, delimiter, names
    raise CorpusError(f"{path}:1: no header with a 'path' column; begin with a line like path,text")


def _tab_rows(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    number, cells = 1, []
    for match in _TAB_CELL.finditer("\n".join(lines) + "\n"):
        quoted, plain, end = match.groups()
        cells.append(plain if quoted is None else quoted.replace('""', '"'))
        if end == "\n":
            breaks = "".join(cells).count("\n")
            yield number, cells
            number, cells = number + breaks + 1, []


def _csv_rows(
    path: Path, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    file = io.StringIO("\n".join(line.rstrip(" ") for line in lines))
    reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise CorpusError(f"{path}:{start + number}: bad quoting: {error}") from error


def _utterance(row: dict[str, Any], place: str, folders: list[Path]) -> Utterance:
    def cell(column: str) -> str | None:
        value = row.get(column)
        if isinstance(value, dict | list | bool):
            raise CorpusError(f"{place}: '{column}' must be text")
        return None if value is None else str(value).strip()

    name, text = cell("path"), cell("text")
    if not name or "\0" in name:
        raise CorpusError(f"{place}: no path to a recording")
    return Utterance(
        path=locate(name, folders),
        text=text and without_events(text),
        speaker=cell("speaker") or None,
        intent=cell("intent") or None,
        slots=_slots(row.get("slots"), place),
        span=_span(cell("offset"), cell("duration"), place) if "offset" in row else None,
    )


def _span(offset: str | None, duration: str | None, place: str) -> tuple[float, float] | None:
    """As in NeMo, a duration that is absent or zero runs to the end of the recording."""
    if not offset:
        return None
    try:
        start, seconds = (float((text or "0").replace(",", ".")) for text in (offset, duration))
    except ValueError:
        start = seconds = math.nan
    if not (0 <= start < math.inf and seconds >= 0):
        raise CorpusError(f"{place}: 'offset' and 'duration' must be seconds, and not negative")
    return start, start + (seconds or math.inf)


def _slots(cell: object, place: str) -> dict[str, Any] | None:
    if cell is None or not str(cell).strip():
        return None
    given = cell if isinstance(cell, dict) else _json_object(str(cell), place, "'slots'")
    slots = {}
    for name, written in given.items():
        value = _as_meant(written)
        if value is None:
            continue
        items = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str | int | float) for item in items):
            raise CorpusError(f"{place}: slot '{name}' must be text, a number or a list of those")
        slots[name] = value
    return slots
