"""Decoys for a wake phrase: its parts, and frequent words that sound like its own."""

from collections.abc import Iterator

from edge_asr._base.text import fold
from edge_asr._language.decoys.branches import Branch
from edge_asr._language.decoys.gaps import Gaps
from edge_asr._language.decoys.sounds import DISTINCT, Neighbours, Sounds
from edge_asr._language.decoys.word_lists import Phrase, WordLists

_NEAREST = 4
_FARTHEST_PER_UNIT = 5
_SHORTEST_PART = 3  # letters, and units


def near_wake_phrases(gaps: Gaps, sounds: Sounds, lists: WordLists) -> Iterator[list[Branch]]:
    """Each leads to the commands, but not through the tag that wakes."""
    if not (phrases := gaps.wake_phrases()):
        return
    neighbours = Neighbours(sounds, [*lists.names, *lists.common_words])
    for phrase in phrases:
        longest = max(len(sounds.of(word)[0]) for word in phrase)
        for at, word in enumerate(phrase):
            if len(sounds.of(word)[0]) >= min(longest, _SHORTEST_PART):
                for other in likenesses(word, neighbours, sounds):
                    said = (*phrase[:at], other, *phrase[at + 1 :])
                    if not any(_is_like(said, own, sounds) for own in phrases):
                        yield [Branch(0, said[0], gaps.before(said[1:], gaps.start))]


def likenesses(word: str, neighbours: Neighbours, sounds: Sounds) -> list[str]:
    near = neighbours.near(word, _FARTHEST_PER_UNIT * len(sounds.of(word)[0]))[:_NEAREST]
    return [*dict.fromkeys([*_parts(word, sounds), *(other for _, other in near)])]


def _parts(word: str, sounds: Sounds) -> list[str]:
    """The longest other word that it begins with, and the longest that it ends with."""
    letters, length = fold(word), len(sounds.of(word)[0])
    sizes = range(len(letters) - 1, _SHORTEST_PART - 1, -1)
    found = []
    for parts in ([letters[:size] for size in sizes], [letters[-size:] for size in sizes]):
        shorter = (p for p in parts if _SHORTEST_PART <= len([*sounds.of(p), ()][0]) < length)
        found += [part for part in shorter if sounds.distance(part, word) >= DISTINCT][:1]
    return found


def _is_like(said: Phrase, phrase: Phrase, sounds: Sounds) -> bool:
    """Whether it begins with a wake phrase, in some accent."""
    pairs = zip(said, phrase, strict=False)
    return len(said) >= len(phrase) and all(sounds.distance(*pair) < DISTINCT for pair in pairs)
