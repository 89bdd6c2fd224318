"""A model without sound, whose states tell which context asked for them."""

from types import SimpleNamespace

from edge_asr._acoustics.settings import Settings
from edge_asr._base.errors import ModelError


class ToyTying:
    """A unit's first state depends on its left neighbour and its second on the right one. With
    `classes`, neighbours that are equal modulo that number share a state."""

    needs_dictionary = True
    trees = ()

    def __init__(self, uses_context=True, classes=None, by_word=False, phones=None):
        self.uses_context, self._classes, self._by_word = uses_context, classes, by_word
        self._phones = phones
        self._numbers = {}

    def units(self, word, phones):
        if self._phones is not None and not set(phones) <= set(self._phones):
            raise ModelError(f"{word!r} needs a sound that the model lacks")
        return tuple(phones)

    def states(self, left, unit, right, word):
        keys = [
            (unit, side, self._class(neighbour), word if self._by_word else "")
            for side, neighbour in enumerate((left, right))
        ]
        return tuple(self._numbers.setdefault(key, len(self._numbers) + 1) for key in keys)

    def _class(self, unit):
        if not self.uses_context:
            return None
        return sum(unit.encode()) % self._classes if self._classes else unit


def toy_model(tying, **settings):
    return SimpleNamespace(tying=tying, settings=Settings(**settings), pronunciations={}, about={})
