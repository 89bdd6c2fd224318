"""Where a decoy leaves the grammar's paths.

It leaves by a word that no command can have in that place, so whatever follows, it is no command.
Up to there it needs no states of its own, and afterwards it may rejoin the grammar.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from edge_asr._language.decoys.gaps import Gaps, Move
from edge_asr._language.decoys.sounds import Sounds, Units
from edge_asr._language.wildcard import WILDCARD

_MOST_FOLLOWED = 2000  # pairs of places, in looking for a homophone
_LONGEST_TAIL = 60  # words that may come next; a longer list is not copied to a second place

_Place = tuple[Units, int]  # the rest of a word, and the gap after it


class Branch(NamedTuple):
    gap: int
    word: str
    target: int
    before: str = ""  # the word before it, if the decoy has that in common with a command


class Brancher:
    def __init__(self, gaps: Gaps, sounds: Sounds, minor_words: frozenset[str]) -> None:
        self._gaps, self._sounds = gaps, sounds
        self._minor = {way for word in minor_words for way in gaps.spellings.get(word, ())}
        self._heard: dict[int, dict[Units, list[int]]] = {}
        self._starts: dict[int, dict[str, list[_Place]]] = {}

    def branches(self, starts: Iterable[tuple[int, int]]) -> Iterator[Branch]:
        """For each gap and state: how to say, from the gap, all that can be said from the state."""
        gaps = self._gaps
        waiting = [(gap, state, "") for gap, state in dict.fromkeys(starts)]
        seen = {place[:2] for place in waiting}
        for gap, state, before in waiting:
            moves = gaps.moves(state)
            copied = sum(gaps.is_real(move.target) for move in moves)
            if state in gaps.company(gap) or copied > _LONGEST_TAIL:
                continue
            for move in moves:
                if move.skipped or move.word == WILDCARD or not self._sounds.of(move.word):
                    continue
                onward = [(to, move.target, move.word) for to in self.after(gap, move.word)]
                if not onward and self._is_slip(gap, move):
                    onward = [(gap, move.target, before)]
                if not onward:
                    yield Branch(gap, move.word, move.target, before)
                for place in onward:
                    if place[:2] not in seen:
                        seen.add(place[:2])
                        waiting.append(place)

    def after(self, gap: int, word: str) -> list[int]:
        """Where a word leads as part of a command, even if a minor word before it was dropped."""
        if gap not in self._heard:
            heard = self._heard[gap] = {}
            moves = [move for own in self._gaps.company(gap) for move in self._gaps.moves(own)]
            past = {m.target for m in moves if m.word in self._minor and not m.skipped}
            for move in moves + [move for own in sorted(past) for move in self._gaps.moves(own)]:
                heard.setdefault(self._sounds.key[move.word], []).append(move.target)
        return [to for key in self._sounds.keys(word) for to in self._heard[gap].get(key, ())]

    def sounds_real(self, branch: Branch) -> bool:
        """Whether a command has the same sounds, parted into other words: "bath room"."""
        waiting: list[tuple[_Place, _Place]] = [
            (((), own), (units, branch.target))
            for own in self._gaps.company(branch.gap)
            for units in self._sounds.of(branch.word)
        ]
        seen = set(waiting)
        for real, decoy in waiting:
            if real == decoy or len(seen) > _MOST_FOLLOWED:
                return True
            if self._can_end(real) and self._can_end(decoy):
                return True
            ours, theirs = self._next_sounds(real), self._next_sounds(decoy)
            for unit in theirs.keys() & ours.keys():
                fresh = {(a, b) for a in ours[unit] for b in theirs[unit]} - seen
                seen |= fresh
                waiting += fresh
        return False

    def _is_slip(self, gap: int, move: Move) -> bool:
        """Whether a minor word is all that parts it from a command: "stop a timer"."""
        return (
            move.word in self._minor
            and self._gaps.is_real(move.target)
            and any(
                self.after(gap, onward.word)
                for onward in self._gaps.moves(move.target)
                if not onward.skipped
            )
        )

    def _can_end(self, place: _Place) -> bool:
        return not place[0] and self._gaps.ending(place[1]) is not None

    def _next_sounds(self, place: _Place) -> dict[str, list[_Place]]:
        rest, gap = place
        if rest:
            return {rest[0]: [(rest[1:], gap)]}
        if gap not in self._starts:
            starts = self._starts[gap] = {}
            for move in self._gaps.moves(gap):
                for units in self._sounds.of(move.word):
                    starts.setdefault(units[0], []).append((units[1:], move.target))
        return self._starts[gap]
