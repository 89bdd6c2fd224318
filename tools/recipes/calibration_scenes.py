"""Held-out speech, made to sound as commands and talk do to a device that is left on."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.quantizer import HOP, Quantizer, mel_frames
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._calibrate.trials import RUN_ON, Clip, Words
from edge_asr._compile.pronouncer import Pronouncer
from edge_asr._train import effects, noises
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.noises import Random, Wave, amplitude, loudness

_PAUSE_SECONDS = 0.16
_MOST_WORDS = 14
_LEAST_PHONES = 5  # of a part of a sentence: less is seldom said with the care of a command
_COPIES = 50  # of one text
# A corpus's few isolated words are trained on so often that they match far better than a user's
# would. So some words are cut from the ends of phrases, where they are said slowly, as if alone.
_LAST_WORD_SECONDS, _LAST_WORD_SHARE = 0.35, 0.4  # the least length; of the most phrases
STREAM_SECONDS = 60
_DEVICES = {
    "chimes": effects.with_chimes,
    "music": effects.with_music,
    "AGC": effects.gain_controlled,
    "gate": effects.gated,
    "clipping": effects.clipped,
    "narrow band": effects.narrowed,
}
# The share of the commands that is said in each scene. The rest are as they were recorded.
_SCENES = {"noise": 0.27, "over talk": 0.14, "after talk": 0.05, "cut tight": 0.05, RUN_ON: 0.06}
_SCENES |= dict.fromkeys(_DEVICES, 0.04)
_CUT_BELOW_DB = (25, 40)


class Recording(Protocol):
    @property
    def words(self) -> Words: ...

    def load(self) -> Samples: ...


class Phrase(NamedTuple):
    words: Words
    samples: Samples


def cut_phrases(model: Model, recordings: Sequence[Recording], most: int) -> list[Phrase]:
    """Up to `most` phrases of three words or more, and as many shorter, cut at pauses. Then the
    last words of some."""
    lexicon = Pronouncer(model)
    known = {w: found for r in recordings for w in r.words if (found := lexicon.lookup(w))}
    aligner, frame = Aligner(model, known, 0.5), model.quantizer.stride * HOP
    pause = round(_PAUSE_SECONDS * SAMPLE_RATE / frame)
    by_words: dict[Words, list[Phrase]] = {}
    counts = {False: 0, True: 0}
    last_words: dict[str, Phrase] = {}
    for recording in recordings:
        words = recording.words
        if not words or not known.keys() >= set(words) or counts[len(words) > 2] >= most:
            continue
        samples = recording.load()
        if (path := aligner.align(words, model.quantizer.encode(samples), True)) is None:
            continue
        spoken = np.flatnonzero(path.words >= 0)
        for run in np.split(spoken, np.flatnonzero(np.diff(spoken) > pause) + 1):
            first, last = path.words[run[[0, -1]]]
            start, end = max(0, run[0] - pause // 2) * frame, (run[-1] + pause * 3 // 4) * frame
            said = words[first : last + 1]
            # Letters are left out: their names rhyme more than any usable commands do.
            is_spelled = sum(len(word) == 1 for word in said) > len(said) / 2
            is_scrap = said != words and sum(len(known[word][0]) for word in said) < _LEAST_PHONES
            same = by_words.setdefault(said, [])
            if not (is_spelled or is_scrap) and len(said) <= _MOST_WORDS and len(same) < _COPIES:
                same.append(Phrase(said, samples[start:end]))
                counts[len(said) > 2] += 1
            onset = int(np.argmax(path.words == last))
            if first < last and (run[-1] - onset) * frame >= _LAST_WORD_SECONDS * SAMPLE_RATE:
                last_words[words[last]] = Phrase(said[-1:], samples[onset * frame : end])
    alone = [phrase for word, phrase in last_words.items() if len(word) > 1]
    return [*chain(*by_words.values()), *alone[: round(_LAST_WORD_SHARE * most)]]


def in_streams(talk: Sequence[Recording], seconds: float) -> Iterator[list[Phrase]]:
    """The first `seconds` of the talk, a minute at a time."""
    stream: list[Phrase] = []
    for recording in talk:
        stream.append(Phrase(recording.words, recording.load()))
        seconds -= len(stream[-1].samples) / SAMPLE_RATE
        if seconds <= 0:
            break
        if sum(len(each.samples) for each in stream) >= STREAM_SECONDS * SAMPLE_RATE:
            yield stream
            stream = []
    if stream:
        yield stream


def room_tone(wave: Wave, seconds: float, rng: Random) -> Wave:
    """A hiss a little under the recording's quietest moments."""
    blocks = np.diff(wave[: len(wave) // HOP * HOP].reshape(-1, HOP))
    rms = np.percentile(blocks.std(axis=1), 5) / 2
    return rng.standard_normal(round(seconds * SAMPLE_RATE), np.float32) * np.float32(rms)


def _cut_tight(wave: Wave, rng: Random) -> Wave:
    spreads = wave[: len(wave) // HOP * HOP].reshape(-1, HOP).std(axis=1)
    loud = np.flatnonzero(spreads >= spreads.max() / amplitude(rng.uniform(*_CUT_BELOW_DB)))
    return wave[loud[0] * HOP : (loud[-1] + 1) * HOP]


class Stage(NamedTuple):
    """Puts speech in rooms, among noises and under or beside other talk. Each item comes with its
    seed, so that it does not matter which worker stages it."""

    quantizer: Quantizer
    talk: Sequence[Recording]
    surroundings: Augmenter

    def commands(self, item: tuple[int, Sequence[Phrase]]) -> list[Clip]:
        rng = np.random.default_rng([0, item[0]])
        pairs = zip(item[1], [*item[1][1:], item[1][0]], strict=True)
        return [self._command(phrase, other, rng) for phrase, other in pairs]

    def stream(self, item: tuple[int, Sequence[Phrase]]) -> Clip:
        """Talk with the pauses of reading."""
        rng, parts = np.random.default_rng([1, item[0]]), []
        for _, samples in item[1]:
            parts.append(wave := samples.astype(np.float32))
            parts.append(room_tone(wave, rng.uniform(0, 0.8), rng))
        wave = np.concatenate(parts)
        words = tuple(word for phrase in item[1] for word in phrase.words)
        return self._heard(words, wave, loudness(wave), "noise" * (rng.random() < 0.2), rng)

    def din(self) -> list[Clip]:
        """The noises by themselves."""
        bank = self.surroundings.noise_bank
        parts = np.array_split(bank, len(bank) // (STREAM_SECONDS * SAMPLE_RATE) + 1)
        return [Clip.of((), mel_frames(part), self.quantizer) for part in parts]

    def _command(self, phrase: Phrase, other: Phrase, rng: Random) -> Clip:
        wave = phrase.samples.astype(np.float32)
        shares = [*_SCENES.values()]
        level, scene = loudness(wave), str(rng.choice([*_SCENES, ""], p=[*shares, 1 - sum(shares)]))
        if scene == RUN_ON:
            wave, more = (_cut_tight(w.astype(np.float32), rng) for w in (wave, other.samples))
            more *= level * amplitude(rng.uniform(-5, 2)) / loudness(more)
            parts = [wave, room_tone(wave, rng.uniform(0.1, 0.35), rng), more]
            wave = np.concatenate(parts[:: rng.choice([1, -1])])
        lead = rng.uniform(1.5, 3) if scene == "over talk" else rng.uniform(0.1, 1)
        wave = np.concatenate([room_tone(wave, lead, rng), wave, room_tone(wave, 0.7, rng)])
        if scene == "over talk":
            wave += self._other_talk(len(wave), level / amplitude(rng.uniform(10, 30)), rng)
        elif scene == "after talk":
            earlier = self._other_talk(SAMPLE_RATE, level * amplitude(rng.uniform(-6, 6)), rng)
            wave = np.concatenate([earlier, room_tone(wave, rng.uniform(0.4, 1), rng), wave])
        elif scene == "cut tight":
            wave = _cut_tight(wave, rng)
        elif scene in _DEVICES:
            wave = _DEVICES[scene](wave, rng)
        return self._heard(phrase.words, wave, level, scene, rng)

    def _other_talk(self, count: int, level: float, rng: Random) -> Wave:
        talker = self.talk[int(rng.integers(len(self.talk)))].load().astype(np.float32)
        return noises.stretch(talker, count, rng) * (level / loudness(talker))

    def _heard(self, words: Words, wave: Wave, level: float, scene: str, rng: Random) -> Clip:
        if scene == "noise":
            if rng.random() < 0.35:
                rooms = self.surroundings.rooms
                wave = noises.convolved(wave, rooms[rng.integers(len(rooms))])
                level = loudness(wave)
            noise = noises.stretch(self.surroundings.noise_bank, len(wave), rng)
            wave = wave + noise * (level / amplitude(rng.uniform(6, 24)) / loudness(noise))
        gain = 32767 * amplitude(rng.uniform(-24, -3)) / (np.abs(wave).max() + 1e-3)
        mel = mel_frames(np.rint(wave * gain).astype(np.int16))
        return Clip.of(words, mel, self.quantizer, scene)
