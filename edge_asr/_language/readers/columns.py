"""A list as a spreadsheet saves it: which cell of a row is said, and which is its value."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.readers.typed_lines import Line

# Headings, in order of preference.
_SAID = (
    *("spoken", "phrase", "sentence", "command", "utterance", "display name", "full name"),
    *("name", "contact", "text", "nom", "nombre", "nome", "naam"),
)
_PARTS_OF_NAME = ("first name", "given name", "last name", "family name", "surname")
_VALUE = ("value", "id", "entity id", "code", "number", "phone number", "phone")
_MAX_TITLE_ROWS = 5
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*')
_TAB = re.compile(r"[^\s=] *+\t\s*+[^\s=]")
# Outside a .csv file a comma may belong to a name. It does not after quotes, or before a code.
_CELL_END = r'"{0}.*[^\s,;]|[^\d\s]{0}(?:"|[^\s,;]*[\d_@])'


class Row(NamedTuple):
    number: int
    column: int
    said: str
    value: str = ""


_Cells = tuple[int, list[str]]


def read_rows(lines: list[Line], file: str, headings: Collection[str] = ()) -> list[Row]:
    """`headings` are further ones that the column of what is said may have."""
    said = [*map(_key, headings), *_SAID]
    is_sheet = file.lower().removesuffix(".gz").endswith((".csv", ".tsv"))
    if lines and (declared := _SEPARATOR_LINE.fullmatch(lines[0][1])):
        delimiter, lines = declared[1], lines[1:]
    else:
        delimiter = _delimiter(lines, is_sheet, said)
    if not delimiter:
        return [_whole(number, line) for number, line in lines if line.strip(' \t,;"')]
    table = [row for row in _cells(lines, file, delimiter) if any(row[1])]
    # From the last, since a row of titles may look like a header too.
    for index, (_, cells) in reversed(list(enumerate(table[:_MAX_TITLE_ROWS]))):
        alone = all(sum(map(bool, row)) == 1 for _, row in table[index:])
        if _is_header(cells, said, alone) and _are_titles(table[:index], cells):
            return _under_header(cells, table[index + 1 :], file, said)
    return _without_header(table, dict(lines), file, delimiter)


def unquoted(text: str) -> str:
    if re.fullmatch(r'"(?:[^"]|"")*+"', text):
        return text[1:-1].replace('""', '"')
    return text[1:-1] if re.fullmatch(r"“[^“”]*”|„[^“”]*“|«[^«»]*»|'[^']*'", text) else text


def _whole(number: int, line: str) -> Row:
    text = line.lstrip(" \t,;")
    return Row(number, len(line) - len(text) + 1, text.rstrip(" \t,;"))


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", " ", heading.casefold()).strip(' "').removesuffix("s")


def _delimiter(lines: list[Line], is_sheet: bool, said: list[str]) -> str:
    """None is needed, and "" is given, for a list that is not a table."""
    texts = [line[:1000] for _, line in lines]
    bare = [re.sub(r'"[^"]*"', '"q"', text) for text in texts]
    tabbed = [text for text in bare if _TAB.search(text)]
    if tabbed and not (is_sheet and sum("," in text for text in bare) > len(tabbed)):
        return "\t"
    for mark in ";,|":
        starts = (text.split(mark) for text in texts[:_MAX_TITLE_ROWS])
        if any(
            len(cells) > 1 and not cells[1].startswith(" ") and _is_header(cells, said, alone=False)
            for cells in starts
        ):
            return mark
    if is_sheet:
        semicolons, commas = (sum(mark in text for text in bare) for mark in ";,")
        return ";" if semicolons >= max(commas, 1) else ","
    plain = [text for text in texts if "=" not in text]
    return next((m for m in ";," if any(re.search(_CELL_END.format(m), t) for t in plain)), "")


def _cells(lines: list[Line], file: str, delimiter: str) -> Iterator[_Cells]:
    texts = (line.strip(" ") + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 0
    try:
        for cells in reader:
            yield lines[start][0], [" ".join(cell.split()) for cell in cells]
            start = reader.line_num
    except csv.Error as error:
        raise GrammarError(f"{file}:{lines[start][0]}: bad quoting: {error}") from error


def _is_header(cells: list[str], said: list[str], alone: bool) -> bool:
    """`alone` tells that the table has one column. Otherwise one cell is a title, or a name."""
    keys = [key for key in map(_key, cells) if key]
    if any(re.fullmatch(r"\S*\d", key) for key in keys[:2]) or (len(keys) < 2 and not alone):
        return False
    return any(key in (*said, *_PARTS_OF_NAME) for key in keys) or keys[1:] in (["value"], ["id"])


def _are_titles(above: list[_Cells], header: list[str]) -> bool:
    """Otherwise the header is only a row, such as that of a device named "Contact"."""
    keys = list(filter(None, map(_key, header)))
    if any(key in (*_VALUE, *_PARTS_OF_NAME) for key in keys) and len(keys) > 1:
        return not any(_is_code(cell) for _, cells in above for cell in cells[1:])
    return not above or (len(keys) > 1 and all(sum(map(bool, cells)) == 1 for _, cells in above))


def _under_header(header: list[str], table: list[_Cells], file: str, said: list[str]) -> list[Row]:
    keys = list(map(_key, header))
    used = [index for index, key in enumerate(keys) if key]
    names = [keys.index(key) for key in said if key in keys][:1]
    names = names or [keys.index(key) for key in _PARTS_OF_NAME if key in keys] or used[:1]
    others = [index for index in used if index not in names]
    values = [index for key in _VALUE for index in others if keys[index] == key]
    if not values and len(others) > 1:
        warn(f"{file}: only {header[names[0]]!r} is read; name a column 'value' to have it too")
    values = (values or others)[:1] if values or len(others) == 1 else []
    rows = []
    for number, cells in table:
        if any(cells[len(header) :]):
            raise GrammarError(f"{file}:{number}: more cells than the header has; quote the text")
        if cells != header:
            name, value = (_joined(cells, columns) for columns in (names, values))
            rows.append(Row(number, 1, name, value))
    return rows


def _joined(cells: list[str], columns: list[int]) -> str:
    return " ".join(cells[index] for index in columns if index < len(cells)).strip()


def _without_header(
    table: list[_Cells], lines: dict[int, str], file: str, delimiter: str
) -> list[Row]:
    used = sorted({index for _, cells in table for index, cell in enumerate(cells) if cell})
    advice = "begin with a header that calls the columns 'name' and 'value'"
    rows = []
    for number, cells in table:
        if delimiter == "\t" and lines[number].startswith("\t") and sum(map(bool, cells)) == 1:
            cells = [""] * used[0] + list(filter(None, cells))  # It is only indented.
        name, *rest = [cells[index] for index in used if index < len(cells)]
        values = list(filter(None, rest))
        if values and re.fullmatch(r'[^",]+(, [^\d_@",]+)+,*', lines[number]) and delimiter == ",":
            rows.append(_whole(number, lines[number]))
            warn(f"{file}:{number}: {rows[-1].said[:40]!r} is all said; quote it, or {advice}")
        elif len(values) > 1:
            raise GrammarError(f"{file}:{number}: {len(values) + 1} cells in a row; {advice}")
        else:
            rows.append(Row(number, 1, name, "".join(values)))
    if rows and all(row.said.isdigit() and not _is_code(row.value) and row.value for row in rows):
        raise GrammarError(f"{file}:{rows[0].number}: a number comes before the text; {advice}")
    has_codes = len(rows) > 1 and all(_is_code(row.value) for row in islice(rows, 1, None))
    if has_codes and not _is_code(rows[0].value):
        warn(f"{file}:{rows[0].number}: {rows[0].said[:40]!r} is not taken for a heading; {advice}")
    return rows


def _is_code(value: str) -> bool:
    return re.fullmatch(r"\S*[\d_@]\S*|[-+()\d ]+", value[:100]) is not None
