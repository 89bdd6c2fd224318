"""Numbers as English words."""

Words = tuple[str, ...]

BELOW_TWENTY = (  # noqa: SIM905
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
).split()
TENS = dict(enumerate("twenty thirty forty fifty sixty seventy eighty ninety".split(), 2))  # noqa: SIM905
SCALES = {10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
MAX_CARDINAL = 10**12 - 1
_MAX_FORMS = 16

_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}


def cardinal(number: int, *, with_and: bool = False) -> Words:
    """101 is "one hundred one", or "one hundred and one". The size is at most MAX_CARDINAL."""
    if number < 0:
        return ("minus", *cardinal(-number, with_and=with_and))
    if number < 20:
        return (BELOW_TWENTY[number],)
    if number < 100:
        tens, ones = divmod(number, 10)
        return (TENS[tens], BELOW_TWENTY[ones]) if ones else (TENS[tens],)
    scale = next(scale for scale in SCALES if number >= scale)
    count, rest = divmod(number, scale)
    words = (*cardinal(count, with_and=with_and), SCALES[scale])
    if with_and and 0 < rest < 100:
        words += ("and",)
    return words + cardinal(rest, with_and=with_and) if rest else words


def cardinals(number: int) -> list[Words]:
    """The usual ways to say an amount, plainest first: with and without "and", "one" or "a"."""
    forms = [cardinal(number), cardinal(number, with_and=True)]
    if number >= 100:
        forms += [("a", *form[1:]) for form in reversed(forms) if form[0] == "one"]
    return list(dict.fromkeys(forms))


def ordinals(number: int) -> list[Words]:
    forms = []
    for *head, last in cardinals(number):
        regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
        forms.append((*head, _IRREGULAR_ORDINALS.get(last, regular)))
    return forms


def numeral(written: str) -> list[Words]:
    """The ways to say digits, which may have thousands commas and points: "1,200", "007", "3.5"."""
    whole, *decimals = written.split(".")
    forms = _whole_numeral(whole, is_amount=bool(decimals) or "," in whole)
    for part in decimals:
        tails = _digits(part)
        if len(part) == 2 and part[0] != "0":
            tails.append(cardinal(int(part)))
        forms = [(*form, "point", *tail) for tail in tails for form in forms][:_MAX_FORMS]
    return list(dict.fromkeys(forms))


def clock_time(hour: int, minute: int) -> list[Words]:
    if minute:
        return [cardinal(hour) + _two_digits(minute)]
    return [(*cardinal(hour), *ending) for ending in (("o'clock",), (), ("hundred",))]


def fraction(numerator: int, denominator: int) -> list[Words]:
    """For a denominator from 2 to 10."""
    names = {2: ["half"], 4: ["quarter", "fourth"]}.get(denominator, ordinals(denominator)[0])
    if numerator == 1:
        return [(one, name) for name in names for one in ("one", "an" if name[0] == "e" else "a")]
    return [(*cardinal(numerator), name + "s") for name in names]


def _whole_numeral(written: str, is_amount: bool) -> list[Words]:
    digits = written.replace(",", "")
    if digits in ("", "0"):
        return [*_digits(digits), ()] if is_amount else _digits(digits)
    number = int(digits)
    if digits[0] == "0" or number > MAX_CARDINAL:
        return _digits(digits) + ([cardinal(number)] if number < 100 else [])
    forms = cardinals(number)
    if is_amount or number < 100:
        return forms
    # Years, rooms and channels go in pairs: "nineteen oh five", "one twenty", "twelve hundred".
    head, tail = divmod(number, 100)
    if head < 100 and number % 1000:
        forms.insert(1, cardinal(head) + (_two_digits(tail) if tail else ("hundred",)))
    return forms + _digits(digits)


def _two_digits(number: int) -> Words:
    return ("oh", *cardinal(number)) if number < 10 else cardinal(number)


def _digits(digits: str) -> list[Words]:
    plain = tuple(BELOW_TWENTY[int(digit)] for digit in digits)
    with_oh = tuple("oh" if word == "zero" else word for word in plain)
    return list(dict.fromkeys([plain, with_oh]))
