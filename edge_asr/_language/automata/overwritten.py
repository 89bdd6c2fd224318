"""Warning of a slot that one sentence can fill twice, which loses the first value."""

from collections.abc import Iterator

from edge_asr._base.errors import warn
from edge_asr._language.syntax import Expression, Repeat, Rule, Series, Slot, Value, parts

_MOST_STEPS = 1_000_000  # The check is advisory, and may be quadratic.

_Fills = dict[str, tuple[Value | None, str]]  # slot to its value, if it has but one, and place


def warn_of_overwritten_slots(intents: list[Rule]) -> None:
    items = list(_innermost_first(intents))
    fills: dict[int, _Fills] = {}
    lost: dict[str, str] = {}
    steps = 0
    for item in items * 2:  # The second time, a rule that refers to itself knows its own slots.
        inner = [fills.get(id(part), {}) for part in parts(item)]
        steps += sum(map(len, inner))
        if steps > _MOST_STEPS:
            break
        found: _Fills = {}
        for more in inner * 2 if isinstance(item, Repeat) else inner:
            for name, (value, place) in more.items():
                is_same = name not in found or (value is not None and found[name][0] == value)
                if not is_same and isinstance(item, Series | Repeat):
                    lost.setdefault(name, place)
                found[name] = value if is_same else None, place
        if isinstance(item, Slot):
            # A tag around them keeps what the inner slots would lose.
            found = {} if item.value is None else found
            if not item.collects:
                found[item.name] = item.value, item.place
        fills[id(item)] = found
    for name, place in lost.items():
        warn(
            f"{place}: one sentence can fill {{{name}}} twice, and the first value is lost; "
            f"give each use a tag of its own, or collect the values with {{{name}[]}}"
        )


def _innermost_first(roots: list[Rule]) -> Iterator[Expression]:
    waiting: list[tuple[Expression, bool]] = [(rule, False) for rule in reversed(roots)]
    seen = set()
    while waiting:
        item, parts_done = waiting.pop()
        if parts_done:
            yield item
        elif id(item) not in seen and parts(item):
            seen.add(id(item))
            waiting.append((item, True))
            waiting += [(part, False) for part in reversed(parts(item))]
