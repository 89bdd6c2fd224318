"""Pronunciations that speakers use and the dictionary lacks, as the teacher hears them.

Each word is aligned against all that lie one plausible edit from its first pronunciation. Among so
many, one wins by chance fairly often, so only an edit that several speakers share is proposed.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from edge_asr._acoustics.alignment import Aligner
from edge_asr._base.executor import Executor
from edge_asr._language.lexicon.phones import VOWELS, Pronunciation
from edge_asr._train.learned.store import in_shards
from tools.recipes.english import teacher_hmm
from tools.recipes.english.clips import Clip
from tools.recipes.english.teacher import Speech, Teacher

_LEAST_SPEAKERS = 4
_LEAST_SHARE = 0.3
_MOST_USES = 40  # of a word that are listened to
_REDUCED_VOWELS = ("AH", "IH")
_LETTER_SOUNDS = {"l": "L", "t": "T", "d": "D", "h": "HH", "r": "R", "p": "P", "b": "B", "w": "W"}

Heard = tuple[str, Pronunciation, str]  # the word, how it was said, and by whom


def edits(word: str, phones: Pronunciation) -> Iterator[Pronunciation]:
    """A phone dropped, a vowel reduced, or a silent letter sounded."""
    silent = {sound for letter, sound in _LETTER_SOUNDS.items() if letter in word} - set(phones)
    for i, phone in enumerate(phones):
        if len(phones) > 2:
            yield (*phones[:i], *phones[i + 1 :])
        if phone in VOWELS:
            yield from ((*phones[:i], vowel, *phones[i + 1 :]) for vowel in _REDUCED_VOWELS)
            for sound in sorted(silent):
                yield from ((*phones[:at], sound, *phones[at:]) for at in (i, i + 1))


def _listen(job: tuple[Teacher, Speech], shard: Sequence[tuple[Clip, set[str]]]) -> list[Heard]:
    teacher, speech = job
    known = speech.pronunciations
    # A star marks the uses of a word that are free to differ from the dictionary.
    choices = {word: known[word] for clip, _ in shard for word in clip.words}
    for word in set().union(*(free for _, free in shard)):
        choices[word + "*"] = [*known[word], *edits(word, known[word][0])]
    aligner, heard = Aligner(teacher.hmm, choices, teacher_hmm.SCALE), []
    for clip, free in shard:
        words = [word + "*" * (word in free) for word in clip.words]
        if path := aligner.align(words, teacher.coder.codes(speech.features[clip]), True):
            nodes = path.nodes[np.diff(path.nodes, prepend=-1) != 0]
            for index, word in enumerate(clip.words):
                if word in free:
                    own = path.graph.places[nodes[path.graph.words[nodes] == index]]
                    places = [aligner.builder.places[place] for place in own]
                    phones = tuple(place.context[1] for place in places if place.position == 0)
                    heard.append((word, phones, clip.speaker or clip.fingerprint))
    return heard


def propose_variants(
    clips: Sequence[Clip], teacher: Teacher, speech: Speech, executor: Executor
) -> dict[str, list[Pronunciation]]:
    """All the pronunciations of each word that gains one. None makes a new homophone."""
    uses = Counter(word for clip in clips for word in set(clip.words))
    left = {w: _MOST_USES for w, count in uses.items() if count >= _LEAST_SPEAKERS and len(w) > 1}
    lessons = []
    for clip in clips:
        if free := {word for word in clip.words if left.get(word)}:
            left.update((word, left[word] - 1) for word in free)
            lessons.append((clip, free))
    parts = executor.map(_listen, in_shards(lessons), (teacher, speech))
    heard = dict.fromkeys(each for part in parts for each in part)  # A speaker has one vote.
    votes, voters = Counter((w, phones) for w, phones, _ in heard), Counter(w for w, _, _ in heard)
    known, proposed = speech.pronunciations, dict[str, list[Pronunciation]]()
    taken = {phones for variants in known.values() for phones in variants}
    for (word, phones), count in votes.most_common():
        if phones not in taken and count >= max(_LEAST_SPEAKERS, _LEAST_SHARE * voters[word]):
            proposed.setdefault(word, [*known[word]]).append(phones)
            taken.add(phones)
    return proposed
