"""The ARPA text format for n-gram models."""

import io
import math
import re
import sys
from collections import Counter

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.ngram.model import END, MAX_NGRAMS, START, NgramModel

MAX_ORDER = 9
_LOG_ZERO = -99

_DATA = re.compile(r"^[ \t]*\\data\\[ \t]*$", re.M)
_COUNT = re.compile(r"ngram\s+([0-9])\s*=\s*([0-9]{1,18})")
_SECTION = re.compile(r"\\([1-9])-grams:")
_MARKS = {"<S>": START, "</S>": END}


def is_arpa(text: str) -> bool:
    return "\\data\\" in text and bool(_DATA.search(text))


def parse_arpa(text: str, file: str) -> tuple[NgramModel, dict[str, str]]:
    """The model, and the place of each word."""
    start = _DATA.search(text)
    if not start:
        raise GrammarError(f"{file}: not an ARPA model: it has no \\data\\ line")
    model = NgramModel({})
    places: dict[str, str] = {}
    declared: dict[int, int] = {}
    order = 0
    lines = io.StringIO(text[start.end() :])
    for number, line in enumerate(lines, text.count("\n", 0, start.end()) + 1):
        stripped = line.strip()
        try:
            if not stripped:
                continue
            if stripped == "\\end\\":
                _check_counts(model, declared, file)
                return model, places
            if section := _SECTION.fullmatch(stripped):
                order = int(section[1])
            elif order:
                word = _add_ngram(model, stripped.split(), order)
                if order == 1:
                    places[word] = f"{file}:{number}:{line.rfind(word) + 1}"
            elif count := _COUNT.fullmatch(stripped):
                declared[int(count[1])] = int(count[2])
            else:
                raise ValueError(
                    f"expected 'ngram N=COUNT' with N up to {MAX_ORDER}, or \\1-grams:"
                )
            if max(len(model.probabilities), sum(declared.values())) > MAX_NGRAMS:
                raise ValueError(f"a model may have at most {MAX_NGRAMS:,} n-grams")
        except ValueError as error:
            raise GrammarError(f"{file}:{number}:1: {error}") from None
    raise GrammarError(f"{file}:{text.count(chr(10)) + 1}:1: the model is cut short: no \\end\\")


def _add_ngram(model: NgramModel, fields: list[str], order: int) -> str:
    if len(fields) not in (order + 1, order + 2):
        raise ValueError(f"expected a probability, {order} word(s) and perhaps a back-off weight")
    ngram = tuple(sys.intern(_MARKS.get(word, word)) for word in fields[1 : order + 1])
    if order > 1:
        for word in ngram:
            if (word,) not in model.probabilities and word not in (START, END):
                raise ValueError(f"{word[:40]!r} is not among the 1-grams")
    # Rounding in other tools gives probabilities slightly above one.
    model.probabilities[ngram] = min(_from_log(fields[0], 0.01), 1.0)
    if len(fields) == order + 2:
        model.backoffs[ngram] = _from_log(fields[-1], -_LOG_ZERO + 1)
    return ngram[-1]


def _from_log(text: str, most: float) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value <= most:
        raise ValueError(f"{text[:40]!r} is not a base-10 logarithm that can stand here")
    return 10**value if value > _LOG_ZERO else 0.0


def _check_counts(model: NgramModel, declared: dict[int, int], file: str) -> None:
    found = Counter(map(len, model.probabilities))
    if not found[1]:
        raise ValueError("the model has no 1-grams")
    for order in sorted({*found, *declared}):
        if found[order] != declared.get(order, 0):
            warn(f"{file}: declares {declared.get(order, 0)} {order}-grams but has {found[order]}")


def format_arpa(model: NgramModel) -> str:
    counts = Counter(map(len, model.probabilities))
    orders = range(1, model.order + 1)
    lines = ["\\data\\", *(f"ngram {order}={counts[order]}" for order in orders)]
    for order in orders:
        lines += ["", f"\\{order}-grams:"]
        for ngram in sorted(ngram for ngram in model.probabilities if len(ngram) == order):
            fields = [_to_log(model.probabilities[ngram]), " ".join(ngram)]
            if order < orders[-1]:
                fields.append(_to_log(model.backoffs.get(ngram, 1.0)))
            lines.append("\t".join(fields))
    return "\n".join([*lines, "", "\\end\\", ""])


def _to_log(value: float) -> str:
    return f"{math.log10(value) if value > 0 else _LOG_ZERO:.6f}"
