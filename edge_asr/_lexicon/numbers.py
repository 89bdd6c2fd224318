"""Numbers as English words."""

Words = tuple[str, ...]

BELOW_TWENTY = (  # noqa: SIM905
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
).split()
TENS = dict(enumerate("twenty thirty forty fifty sixty seventy eighty ninety".split(), 2))  # noqa: SIM905
SCALES = {10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
MAX_CARDINAL = 10**12 - 1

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
