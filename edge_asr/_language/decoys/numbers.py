"""Decoys for the numbers that a grammar lacks, wherever it has some."""

from collections.abc import Iterator

from edge_asr._language.decoys.branches import Branch, Brancher
from edge_asr._language.decoys.gaps import Gaps, Move
from edge_asr._language.decoys.sounds import Sounds
from edge_asr._language.decoys.word_lists import WordLists
from edge_asr._language.graph import Arc

_ONWARD_COST = 1.0  # of each further word, or a run of numbers would explain any speech
_FIRST = ""  # among the names of groups, the place before a number


class NumberPlaces:
    """One small graph of all numbers serves every place, and leads on to what follows any."""

    def __init__(self, gaps: Gaps, sounds: Sounds, brancher: Brancher, lists: WordLists) -> None:
        self._gaps, self._sounds, self._brancher = gaps, sounds, brancher
        self._groups = groups = lists.numbers
        self.words = {word for g in groups.values() for phrase in g.phrases for word in phrase}
        whole = {p[0] for g in groups.values() for p in g.phrases if not (g.unfinished or p[1:])}
        whole |= {word for word in gaps.spellings if word.isdecimal()}
        self._whole = {way for word in whole for way in gaps.spellings.get(word, ())}
        self._any = self._whole | {way for w in self.words for way in gaps.spellings.get(w, ())}
        spans = [span for word in sorted(whole) for span in gaps.spans((word,))]
        self.ends = {target for _, target in spans}  # the gaps after a number
        inner = self.ends | {m.target for e in self.ends for m in self._joining(e)}
        firsts = {p[0] for g in groups.values() for p in g.phrases if g.first and not p[1:]}
        firsts |= {word for word in whole if word.isdecimal()}
        starts = {gap for word in firsts for gap, _ in gaps.spans((word,))}
        self._starts = [gap for gap in gaps.order if gap in starts and gap not in inner]

    def outside(self) -> Iterator[list[Branch]]:
        """A decoy for each set of places that the same words follow."""
        starts_by_exits: dict[tuple[int, ...], list[int]] = {}
        for gap in self._starts:
            if exits := self._exits(gap):
                starts_by_exits.setdefault(exits, []).append(gap)
        shared = self._graph(tuple(gap for exits in starts_by_exits for gap in exits))
        for exits, starts in starts_by_exits.items():
            own = self._graph(exits)
            same = dict(zip(own, shared, strict=True))
            branches = self._brancher.branches((gap, own[0]) for gap in starts)
            yield [Branch(b.gap, b.word, same.get(b.target, b.target)) for b in branches]

    def _joining(self, gap: int) -> list[Move]:
        """The words that join the parts of a number, such as "and"."""
        return [m for m in self._gaps.moves(gap) if m.word in self._any and not m.skipped]

    def _exits(self, start: int) -> tuple[int, ...]:
        """A gap for each way to go on after the numbers that begin here."""
        gaps = self._gaps
        inside = list(dict.fromkeys(m.target for m in gaps.moves(start) if m.word in self._whole))
        seen = set(inside)
        for gap in inside:
            fresh = {m.target for m in gaps.moves(gap) if m.word in self._whole} - seen
            seen |= fresh
            inside += sorted(fresh)
        exits: dict[object, int] = {}
        for gap in sorted(inside, key=lambda gap: len(gaps.moves(gap))):
            onward = frozenset(
                m[:2] for m in gaps.moves(gap) if m.word not in self._any and not m.skipped
            )
            if onward:
                exits.setdefault(onward, gap)
            elif gaps.ending(gap) is not None:
                exits[None] = gaps.end
        return tuple(sorted(exits.values()))

    def _graph(self, exits: tuple[int, ...]) -> list[int]:
        """Its states, of which the first comes before a number."""
        gaps, groups = self._gaps, self._groups
        if not exits:
            return []
        after = {name: gaps.add_state([]) for name in (_FIRST, *groups)}
        entries, inner = {}, []
        for name, group in groups.items():
            arcs = []
            for first, *rest in (p for p in group.phrases if all(map(self._sounds.of, p))):
                target = after[name]
                for word in reversed(rest):
                    inner.append(target := gaps.add_state([Arc(target, word)]))
                arcs.append(Arc(target, first))
            entries[name] = gaps.shared(sorted(arcs))
        for name, group in groups.items():
            gaps.arcs[after[name]] += [
                Arc(entries[then], None, _ONWARD_COST) for then in group.then
            ]
            if not group.unfinished:
                gaps.arcs[after[name]].append(Arc(gaps.any_of(exits), None))
            if group.first:
                gaps.arcs[after[_FIRST]].append(Arc(entries[name], None))
        return [*after.values(), *inner]
