"""The recipe's stages. Each is computed when first needed, and kept in the work folder for as long
as what it was made from stays the same."""

import argparse
import hashlib
import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from edge_asr._acoustics import Model, load_model
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.errors import CorpusError
from edge_asr._base.executor import Executor
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.learned.targets import Targets
from edge_asr._train.verb import pronounce_words
from edge_asr._train.workspace import Workspace
from tools.recipes.english.clips import Clip, first_hours, hours_of, store_clips
from tools.recipes.english.features import extract_features
from tools.recipes.english.selection import Selection, TestData, select
from tools.recipes.english.sources import CORPORA, read_sources
from tools.recipes.english.students import STUDENTS, distilled, train_student
from tools.recipes.english.surroundings import Surroundings, read_surroundings
from tools.recipes.english.teacher import Speech, Teacher, fit_teacher, label_clips

_FITTING_HOURS = 4.5  # of transcribed speech, which the teacher hears before any other
_NOISE_BANK_SECONDS = 7200
_BABBLE_CLIPS = 400

_log = logging.getLogger(__name__)


def _digest(clips: Sequence[Clip]) -> str:
    return hashlib.sha256(repr([(c.fingerprint, c.words) for c in clips]).encode()).hexdigest()[:16]


class Stages:
    def __init__(self, args: argparse.Namespace, executor: Executor) -> None:
        self._args, self._executor = args, executor
        args.work.mkdir(parents=True, exist_ok=True)

    def _workspace(self, name: str, *inputs: object) -> Workspace:
        """Named by its inputs, so that a change of them never deletes hours of work."""
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]
        return Workspace(self._args.work / f"{name}-{key}", inputs)

    @cached_property
    def _test_data(self) -> TestData:
        return TestData(self._args.test_data)

    @cached_property
    def selection(self) -> Selection:
        clips = store_clips(read_sources(self._args), self._args.work / "audio", self._executor)
        selection = select(self._test_data.screened(clips))
        if not any(clip.words for clip in selection.training):
            raise CorpusError("the corpora hold no transcribed speech to train on")
        return selection

    @cached_property
    def surroundings(self) -> tuple[Surroundings, Surroundings]:
        """Those to train with, and those held out."""
        return read_surroundings(self._args.noise, self._args.rooms, self._test_data)

    @cached_property
    def pronunciations(self) -> Pronunciations:
        words = sorted({word for clip in self.selection.training for word in clip.words})
        return self._workspace("words", words).once("words", lambda: pronounce_words(words, None))

    @cached_property
    def _queue(self) -> list[Clip]:
        """The training clips in the order that the teacher is needed for them."""
        texts = [clip for clip in self.selection.training if clip.words]
        first = first_hours(texts, _FITTING_HOURS)
        queue = [*first, *(c for c in self.selection.training if not c.words), *texts[len(first) :]]
        known = self.pronunciations
        return [c if all(w in known for w in c.words) else replace(c, words=()) for c in queue]

    @cached_property
    def speech(self) -> Speech:
        clips, folder = first_hours(self._queue, self._args.teacher_hours), self._args.work
        features = extract_features(clips, self._args.wav2vec2, folder / "features", self._executor)
        return Speech(features, self.pronunciations)

    @cached_property
    def _teacher(self) -> tuple[Teacher, Workspace]:
        clips = [clip for clip in first_hours(self._queue, self._args.teacher_hours) if clip.words]
        workspace = self._workspace("teacher", _digest(clips), self._args.senones)
        seed, senones = load_model("english"), self._args.senones
        teacher = workspace.once(
            "teacher",
            lambda: fit_teacher(clips, self.speech, seed, senones, workspace, self._executor),
        )
        return teacher, workspace

    @cached_property
    def _targets(self) -> dict[Clip, Targets]:
        teacher, workspace = self._teacher
        targets = label_clips(self._queue, teacher, self.speech, workspace.folder, self._executor)
        _log.info("%.1f hours are labelled", hours_of(targets))
        return targets

    @cached_property
    def _augmenter(self) -> Augmenter:
        training, surroundings = self.selection.training, self.surroundings[0]
        seconds = min(_NOISE_BANK_SECONDS, len(training))
        return self._workspace("noise", surroundings, seconds).once(
            "augmenter",
            lambda: surroundings.augmenter(CONDITIONS["room"], seconds, training[:_BABBLE_CLIPS]),
        )

    def student(self, name: str) -> Model:
        teacher, lessons = self._teacher
        student = STUDENTS[name]._replace(hours=STUDENTS[name].hours * self._args.effort)
        workspace, targets = (
            self._workspace(name, lessons.folder.name, student.shape),
            self._targets,
        )
        if name != "english-large":
            large = self.student("english-large")
            targets = distilled(large, targets, workspace.folder / "targets", self._executor)
        augmenter, device = self._augmenter, self._args.device
        model = train_student(student, teacher.hmm, targets, augmenter, workspace, device)
        taught = [clip for clip in targets if clip in self.speech.features]
        about = provenance([*targets]) | {
            "hours_heard": round(student.hours, 1),
            "hours_labelled_by_teacher": round(hours_of(taught), 1),
        }
        return replace(model, about=about)


def provenance(clips: Sequence[Clip]) -> dict[str, Any]:
    """What a model records of its training data."""
    hours = {corpus: hours_of(c for c in clips if c.corpus == corpus) for corpus in CORPORA}
    return {
        "units": "phones",
        "context": "split",
        "augment": "room",
        "recordings": len(clips),
        "hours": {corpus: round(total, 2) for corpus, total in hours.items() if total},
        "hours_without_text": round(hours_of(clip for clip in clips if not clip.words), 1),
        "data_fingerprint": _digest(clips),
    }
