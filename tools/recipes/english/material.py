"""What the recipe learns from: speech with its words, noises and rooms. Each part is computed when
first needed, and kept in the work folder for as long as what it was made from stays the same."""

import argparse
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from edge_asr._acoustics import Model, load_model
from edge_asr._acoustics.archive import pack_model
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.errors import CorpusError
from edge_asr._base.executor import Executor
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.words import pronounce_words
from edge_asr._train.workspace import Workspace
from tools.recipes.english.clips import Clip, first_hours, hours_of, store_clips
from tools.recipes.english.cut_words import CUT_WORDS, cut_words
from tools.recipes.english.selection import Selection, TestData, select
from tools.recipes.english.sources import CORPORA, SYNTHETIC, Source, read_sources, read_synthetic
from tools.recipes.english.surroundings import Surroundings, read_surroundings
from tools.recipes.english.synthetic import speak_rare_sounds
from tools.recipes.english.whisper import transcribe, with_sure_words

_NOISE_BANK_SECONDS = 7200
_BABBLE_CLIPS = 400
# What the devices' conditions take of a small network would otherwise be lost in loud noise.
_CONDITIONS = replace(CONDITIONS["room"], noise=0.8, snr_db=(0, 32))


def model_digest(model: Model) -> str:
    return hashlib.sha256(pack_model(model)).hexdigest()


def digest(clips: Sequence[Clip]) -> str:
    return hashlib.sha256(repr([(c.fingerprint, c.words) for c in clips]).encode()).hexdigest()[:16]


class Material:
    def __init__(self, args: argparse.Namespace, executor: Executor) -> None:
        self._args, self._executor = args, executor
        args.work.mkdir(parents=True, exist_ok=True)

    def workspace(self, name: str, *inputs: object) -> Workspace:
        """Named by its inputs, so that a change of them never deletes hours of work."""
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]
        return Workspace(self._args.work / f"{name}-{key}", inputs)

    def earlier(self, name: str) -> str:
        """The model of that name which the run starts from."""
        return str(self._args.further / f"{name}.eam") if self._args.further else name

    @cached_property
    def test_data(self) -> TestData:
        return TestData(self._args.test_data)

    def _stored(self, sources: Sequence[Source]) -> list[Clip]:
        clips = store_clips(sources, self._args.work / "audio", self._executor)
        return self.test_data.screened(clips)

    @cached_property
    def selection(self) -> Selection:
        """With the publishers' transcripts alone."""
        selection = select(self._stored(read_sources(self._args)))
        if not any(clip.words for clip in selection.training):
            raise CorpusError("the corpora hold no transcribed speech to train on")
        return selection

    @cached_property
    def surroundings(self) -> tuple[Surroundings, Surroundings]:
        """Those to train with, and those held out."""
        return read_surroundings(self._args.noise, self._args.rooms, self.test_data)

    @cached_property
    def augmenter(self) -> Augmenter:
        training, surroundings = self.selection.training, self.surroundings[0]
        seconds = min(_NOISE_BANK_SECONDS, len(training))
        kept = self.workspace("noise", surroundings, seconds).once(
            "augmenter",
            lambda: surroundings.augmenter(CONDITIONS["none"], seconds, training[:_BABBLE_CLIPS]),
        )
        return replace(kept, conditions=_CONDITIONS)

    @cached_property
    def _transcribed(self) -> list[Clip]:
        clips, source = self.selection.training, self._args.whisper
        folder = self.workspace("transcripts", source).folder
        unknown = first_hours([c for c in clips if not c.words], self._args.whisper_hours)
        transcripts = transcribe(unknown, source, folder, self._executor)
        sure = with_sure_words(transcripts)
        return [sure.get(clip, clip) for clip in clips]

    def pronounce(self, clips: Sequence[Clip]) -> Pronunciations:
        words = sorted({word for clip in clips for word in clip.words})
        return self.workspace("words", words).once("words", lambda: pronounce_words(words, None))

    @cached_property
    def pronunciations(self) -> Pronunciations:
        return self.pronounce([*self._transcribed, *self._synthetic])

    @cached_property
    def recorded(self) -> list[Clip]:
        """The training clips. Whisper gives words to those that have none, and a transcript that
        cannot be pronounced counts as none."""
        known = self.pronunciations
        return [
            c
            if all(w in known for w in c.words)
            else replace(c, words=(), is_model_transcribed=False)
            for c in self._transcribed
        ]

    @cached_property
    def derived(self) -> list[Clip]:
        """Synthetic phrases and cut words. Only the students hear them: they have no part in the
        senones, or in what is held out."""
        clips = [clip for clip in self.recorded if clip.words and not clip.is_model_transcribed]
        known, tested = self.pronunciations, self.test_data.words
        files = sorted({clip.file for clip in clips})  # The cuts point into them.
        aligning = load_model(self.earlier("english"))
        words = self.workspace("cut-words", digest(clips), sorted(tested), files).once(
            "clips", lambda: cut_words(clips, aligning, known, tested, self._executor)
        )
        return [*self._synthetic, *words]

    @cached_property
    def _synthetic(self) -> list[Clip]:
        count, folder = self._args.phrases, self._args.work / SYNTHETIC
        if not count:
            return []
        heard = [word for clip in self.selection.training for word in clip.words]
        sources = self.workspace("phrases", heard, count).once(
            "sources",
            lambda: read_synthetic(speak_rare_sounds(heard, count, folder, self._executor)),
        )
        return self._stored(sources)


def provenance(clips: Sequence[Clip]) -> dict[str, Any]:
    """What a model records of its training data."""
    names = (*CORPORA, SYNTHETIC, CUT_WORDS)
    hours = {name: hours_of(c for c in clips if c.corpus == name) for name in names}
    by_whisper = hours_of(clip for clip in clips if clip.is_model_transcribed)
    return {
        "language": "en",
        "units": "phones",
        "context": "split",
        "augment": "room",
        "recordings": sum(clip.corpus != CUT_WORDS for clip in clips),
        "hours": {corpus: round(total, 2) for corpus, total in hours.items() if total},
        "hours_without_text": round(hours_of(clip for clip in clips if not clip.words), 1),
        "hours_transcribed_by_whisper": round(by_whisper, 1),
        "data_fingerprint": digest(clips),
    }
