"""From the corpora to the models. Each stage is computed when first needed, and kept."""

import argparse
import hashlib
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model, load_model
from edge_asr._base.executor import Executor
from edge_asr._base.progress import track
from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.hmm import Run, train_hmm
from edge_asr._train.learned.examples import EXAMPLE_FRAMES, Examples, Labelled
from edge_asr._train.learned.further import trained_on
from edge_asr._train.learned.sequence import Denominator
from edge_asr._train.learned.store import align
from edge_asr._train.learned.tables import Batch, with_durations
from edge_asr._train.learned.targets import hard_targets, likeliest
from edge_asr._train.learned.trainer import flushing_denormals
from edge_asr._train.recipe import choose_recipe
from edge_asr._train.workspace import Workspace
from tools.recipes.calibrate import calibrate
from tools.recipes.english.clips import Clip, hours_of
from tools.recipes.english.material import digest
from tools.recipes.english.selection import TestData
from tools.recipes.english.surroundings import Surroundings, read_surroundings
from tools.recipes.multilingual.cuts import word_frames
from tools.recipes.multilingual.speech import MISREAD, UNHEARD, Speech, common_voice, read_speech
from tools.recipes.multilingual.tables import with_fitted_tables

DONORS = {"multilingual": "english", "multilingual-large": "english-large"}

_SENONES = 880  # as many as the English models have, so that the same chips will do
_NOISE_SECONDS, _BABBLE_CLIPS = 1200, 200
_PIECE_EXAMPLES = 800  # an hour


class Stages:
    def __init__(self, args: argparse.Namespace, executor: Executor) -> None:
        self._args, self._executor = args, executor
        args.work.mkdir(parents=True, exist_ok=True)

    def _workspace(self, name: str, *inputs: object) -> Workspace:
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()[:8]
        return Workspace(self._args.work / f"{name}-{key}", inputs)

    @cached_property
    def _test_data(self) -> TestData:
        return TestData(self._args.test_data)

    @cached_property
    def speech(self) -> Speech:
        args = self._args
        corpora = [*common_voice(args.common_voice), *args.corpus]
        return self._workspace("speech", corpora).once(
            "speech",
            lambda: read_speech(corpora, self._test_data, args.work / "audio", self._executor),
        )

    @cached_property
    def surroundings(self) -> tuple[Surroundings, Surroundings]:
        """Those to train with, and those held out."""
        noise, rooms = self._args.noise, self._args.rooms
        return self._workspace("surroundings", noise, rooms).once(
            "files", lambda: read_surroundings(noise, rooms, self._test_data)
        )

    @cached_property
    def _senones(self) -> Workspace:
        return self._workspace("senones", digest(self.speech.training), _SENONES)

    @cached_property
    def _counted(self) -> Model:
        """The senones, from counts of the small network's codes."""
        clips, _, known = self.speech
        recipe = choose_recipe(quantizer="english", states=_SENONES, augment="none")
        unaltered = Augmenter(CONDITIONS["none"], np.zeros(1, np.int16), [])
        run = Run(clips, known, unaltered, self._executor, self._senones)
        hmm = train_hmm(run, replace(recipe, silence_states=1))
        # Counts overstate what related streams show.
        return replace(hmm, scores=hmm.scores * recipe.alignment_weight / hmm.quantizer.streams)

    @cached_property
    def held_out_words(self) -> list[tuple[Clip, NDArray[np.int32]]]:
        """Aligned by a model that is not among those to be measured."""
        _, clips, known = self.speech
        return self._senones.once("held-out", lambda: word_frames(clips, self._counted, known))

    @cached_property
    def _aligned(self) -> tuple[Model, list[Labelled]]:
        (clips, _, known), hmm = self.speech, self._counted
        paths = self._senones.once("labels", lambda: align(clips, hmm, known, self._executor))
        pairs = [(clip, path) for clip, path in zip(clips, paths, strict=True) if path is not None]
        hmm = with_durations(hmm, [path for _, path in pairs])
        return hmm, [Labelled(clip, hard_targets(path)) for clip, path in pairs]

    def augmenter(self, *, is_held_out: bool = False) -> Augmenter:
        babble = (self.speech.held_out if is_held_out else self.speech.training)[:_BABBLE_CLIPS]
        return self.surroundings[is_held_out].augmenter(CONDITIONS["room"], _NOISE_SECONDS, babble)

    @cached_property
    def _examples(self) -> Examples:
        return Examples(self._aligned[1], self.augmenter(), is_gentle=True)

    def _coded_hour(self, number: int) -> dict[str, Batch]:
        """Augmented speech, as each network codes it."""

        def code() -> dict[str, Batch]:
            mels, targets = self._examples.batch(_PIECE_EXAMPLES, np.random.default_rng(number))
            quantizers = {name: load_model(donor).quantizer for name, donor in DONORS.items()}
            return {
                name: (np.array([own.quantize(m)[1] for m in mels]), targets.reshape(len(mels), -1))
                for name, own in quantizers.items()
            }

        return self._senones.once(f"examples-{number}", code)

    def _with_tables(self, name: str) -> Model:
        (hmm, labelled), hours = self._aligned, self._args.hours

        def fit() -> Model:
            examples = [self._coded_hour(n)[name] for n in track(range(hours), "Coding", hours)]
            rivals = Denominator(hmm, (likeliest(targets) for _, targets in labelled))
            with flushing_denormals():
                criterion = rivals.criterion(EXAMPLE_FRAMES)
                return with_fitted_tables(hmm, load_model(DONORS[name]), examples, criterion)

        return self._senones.once(f"{name}-{hours}", fit)

    def model(self, name: str) -> Model:
        model, is_large = self._with_tables(name), name.endswith("-large")
        if hours := self._args.large_hours if is_large else self._args.small_hours:
            recipe = choose_recipe(quantizer="learned", size="large" if is_large else "small")
            workspace = self._workspace(name, self._senones.folder.name, self._args.hours, hours)
            train = partial(trained_on, model, self._aligned[1], hours, recipe)
            model = workspace.once("model", lambda: train(self.augmenter(), workspace))
        return self.finished(name, model, hours)

    def finished(self, name: str, model: Model, hours: float) -> Model:
        """Calibrated on the held-out speakers of the languages that it has heard."""
        clips, held_out, known = self.speech
        strangers = [clip for clip in held_out if clip.corpus not in UNHEARD + MISREAD]
        entries = {word: [*map(list, known[word])] for clip in strangers for word in clip.words}
        model = replace(model, pronunciations=entries, about={"phones": "ipa"})
        model = calibrate(model, strangers, self.surroundings[1], self._executor)
        codes = sorted({clip.corpus for clip in clips})
        about = {
            "phones": "ipa",
            "units": "phones",
            "context": "split",
            "augment": "room",
            "trained_on_from": DONORS[name],
            "hours_heard": hours,
            "recordings": len(clips),
            "hours": {c: round(hours_of(x for x in clips if x.corpus == c), 2) for c in codes},
            "data_fingerprint": digest(clips),
        }
        return replace(model, pronunciations={}, about=about)
