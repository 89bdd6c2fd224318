"""Synthetic speech: strings of words that are rich in the triphones that the real speech lacks."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import soundfile
import soxr

from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import import_extra
from edge_asr._base.executor import Executor
from edge_asr._base.files import write_atomically
from edge_asr._base.progress import track
from edge_asr._language.lexicon import Lexicon
from edge_asr._language.lexicon.numbers import cardinal
from tools.recipes.piper_voices import piper_voice

Phones = tuple[str, ...]

_VOICES = ("en_US-ljspeech-medium", "en_US-john-medium")
# Its vocabulary tells the commoner words from the dictionary's many surnames.
_WORD_LIST = ("google-bert/bert-base-uncased", "vocab.txt")
_LINKS = """a all an and at by close down for in is make my next of off on open out play put set
show some start switch the this to turn up what with"""
# Before a nasal, little but its timing tells "-teen" from "-ty". The timer benchmark's own unit is
# left out, so that it still measures words that were not taught together.
_TIMER_UNIT = "minutes"
_UNITS = """cups days degrees feet items marks men meters miles million months more names new nights
notes ounces pounds seconds steps times weeks"""
_NUMBERS = (*range(13), *range(13, 20), *range(13, 20), *range(20, 100, 10), *range(20, 100, 10))
_LINKED_SHARE, _COUNTED_SHARE, _PAUSED_SHARE = 0.25, 0.2, 0.2  # of the rare words
_UNIT_SHARE = 0.6  # of the numbers
_MOST_PHONES = 7
_MARGIN, _PEAK, _HISS = 2400, 12000, 8

# Piper's phonemes, longest first. Vowels that accents or stress merge count as one.
_IPA = """aɪ AY aʊ AW eɪ EY oʊ OW ɔɪ OY tʃ CH dʒ JH ɑ AA ɔ AA o AA æ AE ɐ AH ə AH ʌ AH ɪ AH ᵻ AH
ɛ EH ɚ ER ɜ ER i IY u UW ʊ UH b B d D f F ɡ G h HH j Y k K l L m M n N ŋ NG p P ɹ R s S ʃ SH t T
θ TH ð DH v V w W z Z ʒ ZH ɾ T ʔ T""".split()  # noqa: RUF001, SIM905
_PHONE_OF = dict(zip(_IPA[::2], _IPA[1::2], strict=True))
_MERGED = {"AO": "AA", "IH": "AH"}


def is_said_as(ipa: str, phones: Phones) -> bool:
    """Where Piper and the dictionary disagree, the speech would teach a wrong sound."""
    said = " ".join(_PHONE_OF[sound] for sound in re.findall("|".join(_PHONE_OF), ipa))
    return said.replace("ER R", "ER") == " ".join(_MERGED.get(phone, phone) for phone in phones)


def _triphones(phones: Phones) -> Iterator[Phones]:
    return zip(("", *phones), phones, (*phones[1:], ""), strict=False)


def phrases(words: Sequence[str], heard: Iterable[str], lexicon: Lexicon) -> Iterator[str]:
    """Each has two or more of `words`, drawn by how rare their triphones are among the `heard`. So
    none is a sentence that anyone would say, or that a test could hold."""
    counts: Counter[Phones] = Counter()
    for word, uses in Counter(heard).items():
        for phones in lexicon.lookup(word)[:1]:
            counts.update(dict.fromkeys(_triphones(phones), uses))
    needs = np.array(
        [
            np.mean([(10 + counts[each]) ** -0.7 for each in _triphones(lexicon.lookup(word)[0])])
            for word in words
        ]
    )
    rng = np.random.default_rng(0)
    while True:
        parts = []
        for index in rng.choice(len(words), rng.integers(2, 8), p=needs / needs.sum()):
            if rng.random() < _LINKED_SHARE:
                parts.append(rng.choice(_LINKS.split()))
            if rng.random() < _COUNTED_SHARE:
                parts += cardinal(int(rng.choice(_NUMBERS)))
                if rng.random() < _UNIT_SHARE:
                    parts.append(rng.choice(_UNITS.split()) + "," * (rng.random() < _PAUSED_SHARE))
            parts.append(words[index] + "," * (rng.random() < _PAUSED_SHARE))
        yield " ".join(parts).rstrip(",")


def _usable_words(lexicon: Lexicon) -> list[str]:
    listed = Path(import_extra("huggingface_hub", "recipe").hf_hub_download(*_WORD_LIST))
    voice = piper_voice(_VOICES[0])
    return [
        word
        for word in listed.read_text("utf-8").split()
        if re.fullmatch("[a-z]{3,}", word) and word != _TIMER_UNIT
        for phones in lexicon.lookup(word)[:1]
        if len(phones) <= min(_MOST_PHONES, len(word) + 1)  # More, and it is spelled out.
        and is_said_as("".join(voice.phonemize(word)[0]), phones)
    ]


def _speak(folder: Path, item: tuple[int, str]) -> None:
    """Resampling gives each phrase a vocal tract of another length."""
    number, text = item
    rng = np.random.default_rng(number)
    shift, slowness = rng.uniform(0.88, 1.12), rng.uniform(0.85, 1.15)
    manner = import_extra("piper", "recipe").SynthesisConfig(
        length_scale=slowness * shift, noise_scale=0.8, noise_w_scale=1.0
    )
    chunks = list(piper_voice(_VOICES[number % len(_VOICES)]).synthesize(text + ".", manner))
    wave = np.concatenate([chunk.audio_float_array for chunk in chunks])
    wave = np.pad(_PEAK * soxr.resample(wave, chunks[0].sample_rate * shift, SAMPLE_RATE), _MARGIN)
    samples, flac = (wave + rng.normal(0, _HISS, len(wave))).astype(np.int16), io.BytesIO()
    soundfile.write(flac, samples, SAMPLE_RATE, format="FLAC")
    write_atomically(folder / _name(item), flac.getvalue())


def _name(item: tuple[int, str]) -> str:
    """The text is in it, so that a run on other corpora never takes old speech for new."""
    return f"{item[0]}-{'-'.join(re.findall('[a-z]+', item[1]))[:120]}.flac"


def synthesize(texts: Iterable[str], folder: Path, executor: Executor) -> None:
    """Adds the phrases that the folder lacks, and lists them all in `phrases.tsv`."""
    folder.mkdir(parents=True, exist_ok=True)
    items = list(enumerate(texts))
    missing = [item for item in items if not (folder / _name(item)).exists()]
    for _ in track(executor.map(_speak, missing, folder), "Speaking", len(missing)):
        pass
    lines = ["path\ttext", *(f"{_name(item)}\t{item[1]}" for item in items), ""]
    write_atomically(folder / "phrases.tsv", "\n".join(lines).encode())


def speak_rare_sounds(heard: Iterable[str], count: int, folder: Path, executor: Executor) -> Path:
    """Returns the manifest of `count` phrases. `heard` are the words of the real speech."""
    texts = phrases(_usable_words(lexicon := Lexicon()), heard, lexicon)
    synthesize(islice(texts, count), folder, executor)
    return folder / "phrases.tsv"
