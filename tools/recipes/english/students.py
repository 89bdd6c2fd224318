"""The networks that are bundled. They learn the same senones from the same targets."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import torch

from edge_asr._acoustics import Model
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Labelled
from edge_asr._train.learned.sequence import Denominator
from edge_asr._train.learned.targets import Targets, likeliest
from edge_asr._train.learned.threads import two_threads
from edge_asr._train.learned.trainer import Trainer, flushing_denormals, steps_for
from edge_asr._train.shapes import SIZES, Shape
from edge_asr._train.workspace import Workspace
from tools.recipes.english.clips import Clip
from tools.recipes.english.material import provenance
from tools.recipes.english.sources import SYNTHETIC

# A student hears one in so many of these clips. A few words said thousands of times draw in other
# short words, and learners blur the vowels.
_TRAINED_ON_ONE_IN = {"commands": 4}
_FINE_TUNED_ON_ONE_IN = {"commands": 8, "speechocean": 3}
# Piper's phrases are repeated until they number about this share of the distinct clips.
_SYNTHETIC_SHARE, _MOST_TIMES = 0.22, 8
# Sequence training narrows the scores' spread by a third, so these are lower than usual, as is the
# small student's beam. A lower speech penalty still would take noise for speech. Calibration
# takes that penalty for the scale of the scores.
_GRAMMAR_WEIGHT, _SPEECH_PENALTY = 1.7, 2.6
_SELF_LOOP_PENALTY = 0.5  # keeps a word of few states from beating a longer one


class Student(NamedTuple):
    shape: Shape
    hours: float  # of augmented audio that it hears in a full run
    beam: float
    # Held-out errors change by 1 or 2% from 3 to 9, which is chance. Faint words get dropped at the
    # upper end, and sooner by a network that is less sure.
    word_penalty: float
    is_new: bool = False  # No earlier network fits inside it.


LARGE, TINY = "english-large", "english-tiny"
STUDENTS = {
    LARGE: Student(SIZES["large"], 3000, beam=50, word_penalty=6),
    "english": Student(SIZES["small"], 700, beam=40, word_penalty=6),
    TINY: Student(SIZES["tiny"], 900, beam=40, word_penalty=3, is_new=True),
}


def _left_out(clips: Iterable[Clip], one_in: Mapping[str, int]) -> set[Path]:
    return {clip.path for n, clip in enumerate(clips) if n % one_in.get(clip.corpus, 1)}


def heard_clips(targets: Mapping[Clip, Targets]) -> list[Labelled]:
    """Each clip as many times as it counts."""
    unheard = _left_out(targets, _TRAINED_ON_ONE_IN)
    once = [Labelled(clip, own) for clip, own in targets.items() if clip.path not in unheard]
    phrases = [Labelled(clip, own) for clip, own in targets.items() if clip.corpus == SYNTHETIC]
    times = min(round(_SYNTHETIC_SHARE * len(once) / max(len(phrases), 1)), _MOST_TIMES)
    return once + phrases * (times - 1)


def train_student(
    student: Student,
    earlier: Model,
    targets: Mapping[Clip, Targets],
    augmenter: Augmenter,
    workspace: Workspace,
    device: str,
) -> Model:
    """It keeps the senones of `earlier`, and goes on where that left off unless it `is_new`."""
    steps, senones = steps_for(student.hours, student.shape), len(earlier.stay)
    labelled = heard_clips(targets)
    set_aside = _left_out(targets, _FINE_TUNED_ON_ONE_IN)

    def train() -> Model:
        with flushing_denormals():
            trainer = Trainer(senones, student.shape, steps, augmenter, workspace, 0, device)
            # Without a transcript, the likeliest senones flicker in ways that no word allows.
            paths = (likeliest(own) for clip, own in labelled if clip.words)
            criterion = Denominator(earlier, paths).criterion(EXAMPLE_FRAMES)
            trainer.teach(labelled, set_aside, criterion)
            if not student.is_new:
                earlier_steps = steps_for(earlier.about["hours_heard"], student.shape)
                trainer.go_on_from(earlier, earlier_steps)
            is_split = device == "cpu" and torch.get_num_threads() > 1
            with two_threads(trainer.network) if is_split else nullcontext() as threads:
                trainer.train(steps, threads)
            return replace(trainer.finished(earlier), about=provenance([*targets]))

    return workspace.once("model", train)


def with_settings(model: Model, student: Student) -> Model:
    settings = replace(
        model.settings,
        beam=student.beam,
        grammar_weight=_GRAMMAR_WEIGHT,
        word_penalty=student.word_penalty,
        speech_penalty=_SPEECH_PENALTY,
        self_loop_penalty=_SELF_LOOP_PENALTY,
    )
    return replace(model, settings=settings)
