"""The stages from the material to the English models: alignments, the teacher's labels, and the
students. Each is computed when first needed, and kept in the work folder."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from edge_asr._acoustics import Model, load_model
from edge_asr._base.errors import CorpusError, ModelError
from edge_asr._base.executor import Executor
from edge_asr._train.learned.targets import Targets
from edge_asr._train.learned.trainer import flushing_denormals
from tools.recipes.english.clips import Clip, first_hours, hours_of
from tools.recipes.english.distillation import distilled
from tools.recipes.english.features import extract_features
from tools.recipes.english.frame_store import FrameStore
from tools.recipes.english.head import train_head
from tools.recipes.english.material import Material, digest, model_digest
from tools.recipes.english.students import LARGE, STUDENTS, TINY, train_student
from tools.recipes.english.teacher import taught


class Stages:
    def __init__(self, args: argparse.Namespace, executor: Executor) -> None:
        self._args, self._executor = args, executor
        self.material = Material(args, executor)
        self._workspace = self.material.workspace

    @cached_property
    def _large(self) -> Model:
        """The earlier one, whose senones all students keep."""
        return load_model(self.material.earlier(LARGE))

    @cached_property
    def _transcribed(self) -> list[Clip]:
        return [clip for clip in self.material.recorded if clip.words] + self.material.derived

    @cached_property
    def _aligned(self) -> FrameStore:
        material, large = self.material, self._large
        folder = self._workspace("distilled", model_digest(large), self._args.whisper).folder
        variants = {word: [*map(tuple, said)] for word, said in large.pronunciations.items()}
        known = {**material.pronunciations, **variants}
        return distilled(large, self._transcribed, known, folder, self._executor)

    def _lessons(self, clips: Sequence[Clip]) -> list[Clip]:
        """What the teacher's head is fitted to. From Whisper's words it would learn mistakes."""
        return [clip for clip in clips if clip in self._aligned and not clip.is_model_transcribed]

    @cached_property
    def _taught(self) -> dict[Clip, Targets]:
        args, aligned = self._args, self._aligned
        if not (clips := first_hours(self.material.recorded, args.teacher_hours)):
            return {}
        if not (lessons := self._lessons(clips)):
            raise CorpusError("the teacher hears no transcribed speech: raise --teacher-hours")
        features = extract_features(clips, args.wav2vec2, args.work / "features", self._executor)
        workspace = self._workspace("teacher", model_digest(self._large), digest(clips))
        pairs = [features[clip] for clip in lessons], [aligned[clip] for clip in lessons]
        with flushing_denormals():
            head = workspace.once("head", lambda: train_head(*pairs, len(self._large.stay)))
        return taught(clips, head, features, aligned, workspace.folder, self._executor)

    def student(self, name: str) -> Model:
        args, large = self._args, self._large
        hours = {LARGE: args.large_hours, TINY: args.tiny_hours}.get(name, args.small_hours)
        student = STUDENTS[name] if hours is None else STUDENTS[name]._replace(hours=hours)
        earlier = large if student.is_new else load_model(self.material.earlier(name))
        if earlier.tying.trees != large.tying.trees or "hours_heard" not in earlier.about:
            raise ModelError(f"{args.further}: its models are not of one run of this recipe")
        if not (student.hours or student.is_new):
            return earlier
        aligned = {clip: self._aligned[clip] for clip in self._transcribed if clip in self._aligned}
        targets, augmenter = aligned | self._taught, self.material.augmenter
        inputs = model_digest(earlier), digest([*targets]), len(self._taught)
        workspace = self._workspace(name, *inputs, student.shape, student.hours)
        model = train_student(student, earlier, targets, augmenter, workspace, args.device)
        before = 0 if student.is_new else earlier.about["hours_heard"]
        about = model.about | {
            "hours_heard": round(before + student.hours, 1),
            "hours_labelled_by_teacher": round(hours_of(self._taught), 1),
        }
        return replace(model, about=about)
