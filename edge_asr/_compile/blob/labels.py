"""Labels, their tags, and the text that they name."""

import struct
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from edge_asr._base.errors import ModelError
from edge_asr._compile.blob.search_graph import Label
from edge_asr._language.tags import Tag, TagKind

_LABEL = struct.Struct("<II")  # word, first tag
_TAG = struct.Struct("<BBHi")  # kind, form, intent or slot, value
_COLLECTS = 0x80  # in a form
_FIXED_NUMBER = 10  # FIXED with an integer; the other kinds are those of TagKind
_FILLING = (TagKind.WORDS, TagKind.NUMBER, TagKind.FIXED)
_MOST_NAMES = 2**15 - 1
_MOST_LABELS = 2**23 - 2
_LONGEST_TEXT = 4096


class LabelWriter:
    def __init__(self, intents: list[str]) -> None:
        if len(intents) > _MOST_NAMES:
            raise ModelError(f"a blob holds at most {_MOST_NAMES} intents")
        self._intents = {name: number for number, name in enumerate(intents)}
        self._slots: dict[str, int] = {}
        self._numbers: dict[Label, int] = {}
        self._labels = [_LABEL.pack(0, 0)]
        self._tags: list[bytes] = []
        self._guards: dict[bytes, int] = {}
        self._text = bytearray(1)
        self._offsets = {"": 0}

    def number(self, label: Label) -> int:
        if label not in self._numbers:
            if len(self._labels) > _MOST_LABELS:
                raise ModelError(f"a blob holds at most {_MOST_LABELS} words and tags")
            self._numbers[label] = len(self._labels)
            self._labels.append(_LABEL.pack(self._offset(label.word or ""), len(self._tags)))
            # The runtime looks for SKIP only in the first place.
            tags = sorted(label.tags, key=lambda tag: tag.kind != TagKind.SKIP)
            self._tags += map(self._pack_tag, tags)
        return self._numbers[label]

    def sections(self) -> dict[str, bytes]:
        intents, slots = (
            np.array([self._offset(name) for name in names], "<u4").tobytes()
            for names in (self._intents, self._slots)
        )
        return {
            "LABL": b"".join([*self._labels, _LABEL.pack(0, len(self._tags))]),
            "TAGS": b"".join(self._tags),
            "GARD": b"".join(self._guards),
            "INTS": intents,
            "SLOT": slots,
            "TEXT": bytes(self._text),
        }

    def _offset(self, text: str) -> int:
        if text not in self._offsets:
            encoded = text.encode(errors="replace")
            if len(encoded) > _LONGEST_TEXT or 0 in encoded:
                raise ModelError(f"{text[:40]!r} holds a NUL or more than {_LONGEST_TEXT} bytes")
            self._offsets[text] = len(self._text)
            self._text += encoded + b"\0"
        return self._offsets[text]

    def _guard(self, intents: tuple[str, ...]) -> int:
        words = (len(self._intents) + 31) // 32
        bits = sum(1 << self._intents[name] for name in set(intents))
        return self._guards.setdefault(
            bits.to_bytes(4 * words, "little"), len(self._guards) * words
        )

    def _pack_tag(self, tag: Tag) -> bytes:
        kind, name, value = int(tag.kind), 0, tag.value
        if tag.kind == TagKind.INTENT:
            name = self._intents[tag.name]
        elif tag.kind in _FILLING:
            name = self._slots.setdefault(tag.name, len(self._slots))
            if name >= _MOST_NAMES:
                raise ModelError(f"a blob holds at most {_MOST_NAMES} slots")
        if isinstance(value, tuple):
            value = self._guard(value)
        elif isinstance(value, str):
            value = self._offset(value)
        elif not -(2**31) <= value < 2**31:
            raise ModelError(f"the number {value} does not fit the 32 bits of a slot")
        elif tag.kind == TagKind.FIXED:
            kind = _FIXED_NUMBER
        return _TAG.pack(kind, tag.form | _COLLECTS * tag.collects, name, value)


def _text_at(sections: Mapping[str, bytes], offset: int) -> str:
    text = sections["TEXT"]
    return text[offset : text.index(0, offset)].decode(errors="replace")


def _records(layout: struct.Struct, section: bytes) -> list[tuple[int, ...]]:
    return list(layout.iter_unpack(section[: len(section) // layout.size * layout.size]))


def read_names(sections: Mapping[str, bytes], name: str) -> list[str]:
    return [_text_at(sections, at) for (at,) in _records(struct.Struct("<I"), sections[name])]


def read_labels(sections: Mapping[str, bytes]) -> list[Label | None]:
    intents = read_names(sections, "INTS")
    slots = dict(enumerate(read_names(sections, "SLOT")))

    def read_tag(kind: int, form: int, name: int, value: int) -> Tag:
        if kind == TagKind.INTENT:
            return Tag(TagKind.INTENT, intents[name])
        if kind == TagKind.GUARD:
            bits = int.from_bytes(sections["GARD"][4 * value :][: len(intents) // 8 + 1], "little")
            return Tag(TagKind.GUARD, "", tuple(n for i, n in enumerate(intents) if bits >> i & 1))
        known = TagKind.FIXED if kind == _FIXED_NUMBER else TagKind(kind)
        slot = slots.get(name, "") if known in _FILLING else ""
        held = _text_at(sections, value) if kind == TagKind.FIXED else value
        return Tag(known, slot, held, form & ~_COLLECTS, form >= _COLLECTS)

    tags = [read_tag(*fields) for fields in _records(_TAG, sections["TAGS"])]
    entries = _records(_LABEL, sections["LABL"])
    return [None] + [
        Label(tuple(tags[first:end]), _text_at(sections, word) or None)
        for (word, first), (_, end) in pairwise(entries[1:])
    ]
