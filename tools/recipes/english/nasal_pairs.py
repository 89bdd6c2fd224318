"""Synthetic words with and without a final N, before a nasal: "fifteen men" and "fifty men".

Real speech has few of these, so a network goes by the vowel's length, which differs more between
voices than between the words. Festival's vowels are long and eSpeak's short, which leaves it only
the N to go by.
"""

import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import soundfile

from edge_asr._base.errors import AudioError, CorpusError
from edge_asr._base.executor import Executor
from edge_asr._language.lexicon import Lexicon
from edge_asr._language.lexicon.numbers import cardinal
from tools.recipes.english.phrase_files import (
    TIMER_UNIT,
    Phrase,
    fill_folder,
    save_phrase,
    tract_shift,
)

# The senone bigram of sequence training expects few N's here. With more, the network would make up
# the difference, and hear an N where there is none.
_SHARE_WITH_N = 1 / 8
_NUMBER_SHARE = 0.6
_BEFORE_M_SHARE = 0.8  # The rest come before N.
_LEAST_USES = 3  # in the real speech, which keeps out odd names
_ESPEAK_VARIANTS = ("m1", "m2", "m3", "m4", "m6", "m7", "f1", "f2", "f3", "f4", "klatt", "klatt2")
_PACKAGES = "espeak-ng, festival and festvox-kdlpc16k"


def pair_phrases(heard: Iterable[str], lexicon: Lexicon) -> Iterator[str]:
    """Any word, one of a pair, and a word that starts with a nasal. All but the numbers are among
    the `heard`."""
    phones = {
        word: variants[0]
        for word, uses in sorted(Counter(heard).items())
        if uses >= _LEAST_USES and len(word) > 2 and word.isascii() and word.isalpha()
        if len(variants := lexicon.lookup(word)) == 1 and not word.startswith(TIMER_UNIT)
    }
    words, word_of = [*phones], {said: word for word, said in phones.items()}
    numbers = [(cardinal(10 * n)[0], cardinal(10 + n)[0]) for n in range(3, 10)]
    others = [
        (word, word_of[*said, "N"])
        for said, word in word_of.items()
        if said[-1][0] in "AEIOU" and (*said, "N") in word_of
    ]
    in_m, in_n = ([word for word in words if phones[word][0] == nasal] for nasal in "MN")
    if not in_m:
        raise CorpusError("no common word of the corpora starts with M; use --nasal-pairs 0")
    rng = np.random.default_rng(0)
    while True:
        pairs = numbers if rng.random() < _NUMBER_SHARE else others or numbers
        middle = pairs[rng.integers(len(pairs))][int(rng.random() < _SHARE_WITH_N)]
        nasals = in_m if rng.random() < _BEFORE_M_SHARE else in_n or in_m
        yield f"{words[rng.integers(len(words))]} {middle} {nasals[rng.integers(len(nasals))]}"


def _run(*command: str) -> None:
    try:
        subprocess.run(command, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise AudioError(f"{error}. The nasal pairs need {_PACKAGES}") from error


def _speak_shard(folder: Path, phrases: Sequence[Phrase]) -> None:
    """The two programs take turns. Festival is slow to start, so it gets its phrases at once."""
    rngs = [np.random.default_rng(phrase.number) for phrase in phrases]
    script = ["(voice_ked_diphone)"]
    with tempfile.TemporaryDirectory() as scratch:
        waves = [Path(scratch, f"{phrase.number}.wav") for phrase in phrases]
        for (number, text), wave, rng in zip(phrases, waves, rngs, strict=True):
            if number % 2:
                voice, pace = f"en-us+{rng.choice(_ESPEAK_VARIANTS)}", rng.integers(125, 185)
                _run("espeak-ng", "-v", voice, "-s", str(pace), "-w", str(wave), text)
            else:
                script.append(f"(Parameter.set 'Duration_Stretch {rng.uniform(0.85, 1.2):.2f})")
                script.append(f'(utt.save.wave (SynthText "{text}") "{wave}" \'riff)')
        # From a file, unlike a pipe, an error such as a missing voice ends the run.
        (commands := Path(scratch, "speak.scm")).write_text("\n".join(script))
        _run("festival", "--batch", str(commands))
        for phrase, wave, rng in zip(phrases, waves, rngs, strict=True):
            samples, rate = soundfile.read(wave, dtype="float32")
            save_phrase(folder, phrase, samples / abs(samples).max(), rate * tract_shift(rng), rng)


def speak_nasal_pairs(heard: Iterable[str], count: int, folder: Path, executor: Executor) -> Path:
    """Returns the manifest of `count` phrases. `heard` are the words of the real speech."""
    texts = islice(pair_phrases(heard, Lexicon()), count)
    return fill_folder(folder, texts, _speak_shard, executor)
