"""Trials of commands, near misses and talk, made of any transcribed speech.

A near miss needs no special recording: the grammar is made to lack a part of what was said.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._language.syntax import Choice, Expression, Repeat, Series, Word, optional

Words = tuple[str, ...]
Item = TypeVar("Item")

NEAR_MISSES = ("other word", "extra word", "early start", "late end", "missing word")
RUN_ON = "run on"  # the scene in which more is said, a short pause before or after the words
_SENTENCES_IN_A_GRAMMAR = 16
_LIST_SIZES = (2, 4, 10, 10, 30, 200)
_LEAST_SOUNDS = 3  # A shorter word is seldom what a command turns on, and hard to miss by ear too.
_FUNCTION_WORDS = 0.02  # The same goes for this share of a vocabulary: its commonest words.
_FEW_TEXTS = 12
_COMMON_WORDS = 60
_RHYMES = 4
_LOOP_WORDS = 11
_LONGEST_IN_A_LOOP = 6


class Clip(NamedTuple):
    """A recording as the search gets it."""

    words: Words
    codes: NDArray[np.uint8]
    levels: NDArray[np.uint8]
    scene: str = ""  # what was done to the recording, if anything

    @classmethod
    def of(
        cls, words: Words, mel: NDArray[np.int16], quantizer: Quantizer, scene: str = ""
    ) -> "Clip":
        return cls(words, quantizer.quantize(mel)[1], quantizer.levels(mel), scene)


class Case(NamedTuple):
    kind: str  # "command", "unlisted", "talk", or one of NEAR_MISSES
    clip: Clip


class Trial(NamedTuple):
    shape: str  # of the grammar: "sentences", "list", "rhymes" or "loop"
    grammar: Expression
    cases: list[Case]


def sentence_of(words: Sequence[str]) -> Series:
    return Series([*map(Word, words)])


def one_of(words: Sequence[str]) -> Choice:
    return Choice([*map(Word, words)])


def _pairs(sounds: Words) -> set[Words]:
    return set(zip(("", *sounds), (*sounds, ""), strict=True))


def _one_apart(first: Words, second: Words) -> bool:
    return len(first) == len(second) and sum(map(str.__ne__, first, second)) == 1


class TrialMaker:
    """`sounds` gives the phones, or else the letters, of each word that grammars may use. Its
    first words are the commonest."""

    def __init__(self, sounds: Mapping[str, Words], seed: int = 0) -> None:
        self._sounds, self._rng = sounds, np.random.default_rng(seed)
        rarer = list(sounds)[int(_FUNCTION_WORDS * len(sounds)) :]
        self._content = [word for word in rarer if len(sounds[word]) >= _LEAST_SOUNDS] or rarer
        self._is_content = set(self._content).__contains__
        self._by_pair: dict[Words, list[str]] = {}
        for word in self._content:
            for pair in sorted(_pairs(sounds[word])):
                self._by_pair.setdefault(pair, []).append(word)

    def make(self, clips: Sequence[Clip], talk: Sequence[Clip]) -> list[Trial]:
        """Each of `talk` is played as a stream, to a few grammars of each shape."""
        short = [clip for clip in clips if len(clip.words) <= 2]
        long = self._some([clip for clip in clips if len(clip.words) > 2], len(clips))
        shapes = [self._sentence_trials(long), self._list_trials(short), self._loop_trials(clips)]
        trials = []
        for own, rounds in zip(map(list, shapes), (1, 2, 2), strict=True):
            for clip in list(talk) * rounds * bool(own):
                own[self._rng.integers(len(own))].cases.append(Case("talk", clip))
            trials += own
        return trials

    def make_harder(self, clips: Sequence[Clip], talk: Sequence[Clip]) -> list[Trial]:
        """Further trials, which need a large vocabulary and much talk."""
        return [*self._pattern_trials(talk), *self._rhyme_trials(clips)]

    def _rhyme_trials(self, clips: Sequence[Clip]) -> Iterator[Trial]:
        """A word is said to a short list that holds it, and to lists that hold a word one sound
        away instead, as "go" is to "yes" and "no". Lists drawn at random seldom do."""
        by_word: dict[str, list[Clip]] = {}
        for clip in clips:
            if len(clip.words) == 1:
                by_word.setdefault(clip.words[0], []).append(clip)
        for word, own in by_word.items():
            said = self._sounds[word]
            rhymes = [other for other, sounds in self._sounds.items() if _one_apart(said, sounds)]
            for turn, rhyme in enumerate(rhymes[: min(_RHYMES, len(own))]):
                others = self._rivals(word, int(self._rng.integers(1, 4)), 0)
                for kind, listed in [("command", word), ("unlisted", rhyme)]:
                    cases = [Case(kind, clip) for clip in own[turn::_RHYMES]]
                    yield Trial("rhymes", one_of([*dict.fromkeys([listed, *others])]), cases)

    def _pattern_trials(self, talk: Sequence[Clip]) -> Iterator[Trial]:
        """Short sentences with a choice at every place. Talk finds a likeness among their many
        thousands far sooner than among a few read ones."""
        common = list(self._sounds)[:_COMMON_WORDS]
        for start in range(0, len(talk) if len(self._sounds) > _COMMON_WORDS else 0, 2):
            for _ in range(2):
                openings = Choice([sentence_of(self._some(common, 2)) for _ in range(8)])
                first, second, third = (one_of(self._some(self._content, 10)) for _ in range(3))
                link = one_of(self._some(common, 2))
                ending = optional(Series([link, third]))
                cases = [Case("talk", clip) for clip in talk[start : start + 2]]
                yield Trial("sentences", Series([openings, optional(first), second, ending]), cases)

    def _some(self, items: Sequence[Item], count: int) -> list[Item]:
        chosen = self._rng.choice(len(items), min(count, len(items)), replace=False)
        return [items[i] for i in chosen]

    def _rivals(self, word: str, count: int, close: int) -> list[str]:
        """Other words, of which `close` sound like it."""
        said = self._sounds[word]
        near: list[str] = []
        if close:
            shared = Counter(
                w for pair in sorted(_pairs(said)) for w in self._by_pair.get(pair, ())
            )
            near = sorted(shared, key=lambda w: len(self._sounds[w]) / 2 - shared[w])[:8]
        drawn = self._some(self._content, 4 * count)
        alike = sorted(drawn, key=lambda other: abs(len(self._sounds[other]) - len(said)))
        rivals = self._some(near, close) + alike[: count - close]
        return [other for other in dict.fromkeys(rivals) if self._sounds[other] != said]

    def _slots(self, words: Words) -> list[Expression]:
        """Some of its words get rivals, as the values of a slot have."""
        return [
            one_of([word, *self._rivals(word, 3, int(self._rng.random() < 0.25))])
            if self._is_content(word) and self._rng.random() < 0.5
            else Word(word)
            for word in words
        ]

    def _command(self, words: Words) -> Expression:
        ending = [optional(sentence_of(self._some(self._content, 2)))]
        return Series(self._slots(words) + ending * int(self._rng.random() < 0.4))

    def _near_miss(self, words: Words, kind: str) -> Expression | None:
        """A rule that nearly says the words. None if they have no word to miss in that way."""
        rule = self._slots(words)
        places = [i for i, word in enumerate(words) if self._is_content(word)]
        if kind == "extra word":
            places = [i for i in places if 0 < i < len(words) - 1]
        elif kind == "early start":
            places = [i for i in places if i < min(3, len(words) - 2)]
        elif kind == "late end":
            places = [i for i in places if i >= max(len(words) - 4, 2)]
        if not places:
            return None
        at = int(self._rng.choice(places))
        if kind == "other word":
            rivals = self._rivals(words[at], 4, int(self._rng.random() < 0.25))
            if not rivals:
                return None
            rule[at] = one_of(rivals)
        elif kind == "missing word":
            rule.insert(
                int(self._rng.choice([at, len(rule)])), one_of(self._some(self._content, 3))
            )
        elif kind == "extra word":
            del rule[at]
        else:
            rule = rule[at + 1 :] if kind == "early start" else rule[:at]
        return Series(rule)

    def _sentence_trials(self, clips: Sequence[Clip]) -> Iterator[Trial]:
        """Each clip is a command to one grammar and a near miss to another."""
        odds = [0.45, 0.2, 0.12, 0.15, 0.08]
        for start in range(0, len(clips), _SENTENCES_IN_A_GRAMMAR):
            for turn in range(2):
                rules, cases = [], []
                for index, clip in enumerate(clips[start : start + _SENTENCES_IN_A_GRAMMAR]):
                    is_command = index % 2 == turn
                    kind = "command" if is_command else str(self._rng.choice(NEAR_MISSES, p=odds))
                    rule = (
                        self._command(clip.words)
                        if is_command
                        else self._near_miss(clip.words, kind)
                    )
                    if rule is not None:
                        rules.append(rule)
                        cases.append(Case(kind, clip))
                if rules:
                    yield Trial("sentences", Choice(rules), cases)

    def _list_trials(self, clips: Sequence[Clip]) -> Iterator[Trial]:
        """Lists of one or two words, with clips of what they hold and of what they do not. Both are
        drawn alike, or the fit would learn to tell one corpus from another."""
        by_words: dict[Words, list[Clip]] = {}
        for clip in clips:
            by_words.setdefault(clip.words, []).append(clip)
        texts = list(by_words)
        if len(texts) < _FEW_TEXTS:
            yield from self._paired_lists(by_words)
            return
        odds = np.sqrt([len(by_words[text]) for text in texts])
        for turn in range(len(clips) // 30 + len(_LIST_SIZES)):
            size = _LIST_SIZES[turn % len(_LIST_SIZES)]
            count = min(size, len(texts) // 2, 12)
            chosen = self._rng.choice(len(texts), 2 * count, replace=False, p=odds / odds.sum())
            drawn = self._some([texts[i] for i in chosen], 2 * count)
            fillers = self._some(self._content, max(min(size, len(self._content) // 2) - count, 0))
            listed = dict.fromkeys([*drawn[:count], *((word,) for word in fillers)])
            cases = [
                Case("command" if text in listed else "unlisted", clip)
                for text in drawn
                for clip in self._some(by_words[text], 12)
            ]
            yield Trial("list", Choice([*map(sentence_of, listed)]), cases)

    def _paired_lists(self, by_words: Mapping[Words, Sequence[Clip]]) -> Iterator[Trial]:
        """Each text is said to a list that holds it, and to two that do not."""
        for text, clips in by_words.items():
            others = dict.fromkeys([*by_words, *((word,) for word in self._some(self._content, 9))])
            rest = [other for other in others if other != text]
            for kind, size in [("command", 9), ("unlisted", 9), ("unlisted", 3)]:
                if listed := self._some(rest, size) + [text] * (kind == "command"):
                    cases = [Case(kind, clip) for clip in clips]
                    yield Trial("list", Choice([*map(sentence_of, listed)]), cases)

    def _loop_trials(self, clips: Sequence[Clip]) -> Iterator[Trial]:
        """Any run of a few words, as of digits. The commands of the next loop are the unlisted."""
        fitting = [
            clip
            for clip in clips
            if len(clip.words) <= _LONGEST_IN_A_LOOP
            and min(len(self._sounds[word]) for word in clip.words) > 1
        ]
        loops = []
        for _ in range(len(fitting) // 40 + 2 if fitting else 0):
            words: dict[str, None] = {}
            for clip in self._some(fitting, _LOOP_WORDS):
                words |= dict.fromkeys(clip.words if len(words) < _LOOP_WORDS else ())
            loops.append(
                (words, self._some([c for c in fitting if words.keys() >= {*c.words}], 16))
            )
        for (words, said), (_, others) in zip(loops, loops[1:] + loops[:1], strict=True):
            cases = [Case("command", clip) for clip in said]
            cases += [Case("unlisted", c) for c in others if not words.keys() >= {*c.words}]
            yield Trial("loop", Repeat(one_of(list(words))), cases)
