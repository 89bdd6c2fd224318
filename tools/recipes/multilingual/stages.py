"""From the corpora to the models. Each stage is computed when first needed, and kept."""

import argparse
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.settings import Settings
from edge_asr._base.executor import Executor
from edge_asr._base.progress import track
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.hmm import Run, train_hmm
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Examples, Labelled
from edge_asr._train.learned.further import trained_on
from edge_asr._train.learned.sequence import Denominator
from edge_asr._train.learned.tables import Batch, with_durations
from edge_asr._train.learned.targets import hard_targets, likeliest
from edge_asr._train.learned.trainer import flushing_denormals
from edge_asr._train.recipe import choose_recipe
from edge_asr._train.workspace import Workspace
from tools.recipes.calibrate import calibrate
from tools.recipes.english.clips import Clip, first_hours, hours_of
from tools.recipes.english.material import Material, digest, model_digest
from tools.recipes.english.students import LARGE
from tools.recipes.multilingual.cuts import word_frames
from tools.recipes.multilingual.labels import align, lessons
from tools.recipes.multilingual.speech import (
    MISREAD,
    UNHEARD,
    Speech,
    common_voice,
    read_speech,
    tested_sounds,
    with_english,
)
from tools.recipes.multilingual.tables import with_fitted_tables

DONORS = {"multilingual": "english", "multilingual-large": LARGE}

_ENGLISH_HOURS = 8  # More would crowd out the other languages.
_TYING_HOURS = 0.4  # of one language, or the few large corpora would take most of the senones
_PIECE_EXAMPLES = 800  # an hour


class MultilingualStages:
    def __init__(self, args: argparse.Namespace, material: Material, executor: Executor) -> None:
        self._args, self._material, self._executor = args, material, executor

    @cached_property
    def speech(self) -> Speech:
        args, material = self._args, self._material
        corpora = [*common_voice(args.languages), *args.corpus]
        speech = material.workspace("speech", corpora).once(
            "speech",
            lambda: read_speech(corpora, material.test_data, args.work / "audio", self._executor),
        )
        english = [clip for clip in material.recorded if len(clip.words) > 1]
        return with_english(speech, first_hours(english, _ENGLISH_HOURS), material.pronunciations)

    @cached_property
    def _languages(self) -> dict[str, list[Clip]]:
        clips = self.speech.training
        codes = sorted({clip.corpus for clip in clips})
        return {code: [clip for clip in clips if clip.corpus == code] for code in codes}

    @cached_property
    def _senones(self) -> Workspace:
        inputs = digest(self.speech.training), self._material.earlier(LARGE), self._args.senones
        return self._material.workspace("shared-senones", *inputs)

    @cached_property
    def _counted(self) -> Model:
        """The senones, from counts of the large English network's codes."""
        some = (c for own in self._languages.values() for c in first_hours(own, _TYING_HOURS))
        clips = sorted(some, key=lambda clip: clip.fingerprint)
        recipe = choose_recipe(quantizer="english", states=self._args.senones, augment="none")
        recipe = replace(recipe, silence_states=1, lender=self._material.earlier(LARGE))
        unaltered = Augmenter(CONDITIONS["none"], np.zeros(1, np.int16), [])
        run = Run(clips, self.speech.pronunciations, unaltered, self._executor, self._senones)
        hmm = train_hmm(run, recipe)
        # Counts overstate what related streams show.
        return replace(hmm, scores=hmm.scores * recipe.alignment_weight / hmm.quantizer.streams)

    @cached_property
    def held_out_words(self) -> list[tuple[Clip, NDArray[np.int32]]]:
        """Aligned by a model that is not among those to be measured."""
        _, clips, known = self.speech
        return self._senones.once(
            "held-out", lambda: word_frames(clips, self._counted, known, self._executor)
        )

    @cached_property
    def _aligned(self) -> tuple[Model, list[Labelled]]:
        (clips, _, known), hmm = self.speech, self._counted
        aligned = self._senones.once("labels", lambda: align(clips, hmm, known, self._executor))
        heard = lessons(aligned, known, tested_sounds(self._languages, self._material.test_data))
        hmm = with_durations(hmm, [senones for _, senones in heard])
        return hmm, [Labelled(clip, hard_targets(senones)) for clip, senones in heard]

    def _with_tables(self, donor: Model) -> Model:
        """The donor's network as it is."""
        (hmm, labelled), hours = self._aligned, self._args.table_hours
        examples = Examples(labelled, self._material.augmenter, is_gentle=True)

        def coded_hour(number: int) -> Batch:
            mels, targets = examples.batch(_PIECE_EXAMPLES, np.random.default_rng(number))
            codes = np.array([donor.quantizer.quantize(mel)[1] for mel in mels])
            return codes, targets.reshape(len(mels), -1)

        coded = [coded_hour(number) for number in track(range(hours), "Coding", hours)]
        rivals = Denominator(hmm, (likeliest(targets) for _, targets in labelled))
        with flushing_denormals():
            return with_fitted_tables(hmm, donor, coded, rivals.criterion(EXAMPLE_FRAMES))

    def model(self, name: str, donor: Model) -> Model:
        args, is_large = self._args, DONORS[name] == LARGE
        # Training does not depend on the donor's settings or calibration, so they may change.
        network = model_digest(replace(donor, settings=Settings(), fitted_scorer=None))
        inputs = self._senones.folder.name, network, args.table_hours
        tables = self._material.workspace(f"{name}-tables", *inputs)
        model = tables.once("model", partial(self._with_tables, donor))
        if hours := args.multilingual_large_hours if is_large else args.multilingual_hours:
            recipe = choose_recipe(quantizer="learned", size="large" if is_large else "small")
            workspace = self._material.workspace(name, *inputs, hours)
            train = partial(trained_on, model, self._aligned[1], hours, recipe)
            augmenter = self._material.augmenter
            model = workspace.once("model", partial(train, augmenter, workspace, args.device))
        return self._finished(name, replace(model, settings=donor.settings), hours)

    def _finished(self, name: str, model: Model, hours: float) -> Model:
        """Calibrated on the held-out speakers of the languages that it has heard."""
        clips, held_out, known = self.speech
        strangers = [clip for clip in held_out if clip.corpus not in UNHEARD + MISREAD]
        entries = {word: [*map(list, known[word])] for clip in strangers for word in clip.words}
        model = replace(model, pronunciations=entries, about={"phones": "ipa"})
        model = calibrate(model, strangers, self._material.surroundings[1], self._executor)
        about = {
            "phones": "ipa",
            "units": "phones",
            "context": "split",
            "augment": "room",
            "trained_on_from": DONORS[name],
            "hours_heard": hours,
            "recordings": len(clips),
            "hours": {code: round(hours_of(own), 2) for code, own in self._languages.items()},
            "data_fingerprint": digest(clips),
        }
        return replace(model, pronunciations={}, about=about)
