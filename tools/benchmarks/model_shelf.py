"""What comparing and tuning the models share: each model is trained once, and kept in a folder."""

import argparse
import pickle
import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import kaldialign
import numpy as np
import soundfile
from numpy.typing import NDArray

import edge_asr
from edge_asr._acoustics import load_model, save_model
from edge_asr._adapt.clusters import cluster_models
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.executor import open_executor
from edge_asr._base.files import write_atomically
from edge_asr._corpus import Utterance, read_corpus
from edge_asr._language import read_grammar
from edge_asr._language.lexicon import read_dictionary
from edge_asr._recognize.rescore.decoder import HYPOTHESES, span
from edge_asr._recognize.rescore.second_pass import SecondPass
from edge_asr._train.recipe import Recipe
from edge_asr._train.rescorers import fit_rescorer
from edge_asr._train.verb import open_workspace, prepare_run
from tools.benchmarks.templates import TemplateRecognizer, make_templates
from tools.benchmarks.time_stretch import stretched

TEST_TEMPOS = (0.7, 1.6)
_TRAINING_TEMPOS = (0.65, 1.75)
_HMMS: dict[str, dict[str, Any]] = {
    "none": {"context": "none"},
    "blend": {"context": "blend"},
    "split": {"context": "split"},
    "demisyllables": {"units": "demisyllables"},
}

# A sentence, and one recording of it or several at different tempos.
Trial = tuple[tuple[str, ...], list[Samples]]


def count_errors(said: Sequence[str], heard: Iterable[str]) -> int:
    return int(kaldialign.edit_distance(list(said), list(heard))["total"])


def add_shelf_arguments(parser: argparse.ArgumentParser, parts: Sequence[str]) -> None:
    parser.add_argument("train", type=Path, help="the corpus to train on")
    parser.add_argument("test", type=Path, help="a corpus of other speakers")
    parser.add_argument("dictionary", type=Path, help="of every word")
    parser.add_argument("grammar", type=Path, help="a loop of those words")
    parser.add_argument("folder", type=Path, help="keeps the trained models for the next run")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)


class FirstPass:
    """The n-best lists of plain phones, made once for all the rescorers."""

    def __init__(self, shelf: "Shelf", trials: list[Trial]) -> None:
        self.trials, self.blob = trials, shelf.blob(shelf.hmm("none"))
        recognizer = edge_asr.Recognizer(self.blob, threshold=0, nbest=HYPOTHESES)
        began = time.process_time()
        self._results = {id(c): recognizer.recognize(c) for _, clips in trials for c in clips}
        self.cpu_seconds = time.process_time() - began

    def hypotheses(self, clip: Samples) -> list[edge_asr.Result]:
        """Of one of the trials' own clips."""
        result = self._results[id(clip)]
        return [result, *result.alternatives]

    def gains(self, clip: Samples, second_pass: SecondPass) -> NDArray[np.floating] | None:
        """Of its hypotheses; None where the second pass leaves the list alone."""
        hypotheses = self.hypotheses(clip)
        return (
            second_pass.gains(clip[span(hypotheses)], hypotheses) if hypotheses[0].words else None
        )


@dataclass(frozen=True)
class Shelf:
    train: Path
    test: Path
    dictionary: Path
    grammar: Path
    folder: Path

    @classmethod
    def open(cls, args: argparse.Namespace) -> "Shelf":
        warnings.filterwarnings("ignore", ".*sound alike")
        args.folder.mkdir(parents=True, exist_ok=True)
        return cls(args.train, args.test, args.dictionary, args.grammar, args.folder)

    @cached_property
    def pronunciations(self) -> dict[str, list[tuple[str, ...]]]:
        return read_dictionary(self.dictionary)

    @cached_property
    def trials(self) -> list[Trial]:
        return [(utterance.words, [utterance.load()]) for utterance in read_corpus(self.test)]

    @cached_property
    def stretched_trials(self) -> list[Trial]:
        return [(said, [stretched(clip, t) for t in TEST_TEMPOS]) for said, (clip,) in self.trials]

    @cached_property
    def stretched_first_pass(self) -> FirstPass:
        return FirstPass(self, self.stretched_trials)

    @property
    def phone_trials(self) -> list[Trial]:
        """Labelled with each word's first pronunciation."""
        return [
            (tuple(phone for word in words for phone in self.pronunciations[word][0]), clips)
            for words, clips in self.trials
        ]

    def blob(self, model: Path) -> bytes:
        return edge_asr.compile(self.grammar, model=model, dictionary=self.dictionary)

    def phone_loop(self, phone_penalty: float) -> bytes:
        """The plain HMM, with each phone as a word."""
        model = load_model(self.hmm("none"))
        grammar = self.folder / "phones.jsgf"
        loop = " | ".join(model.tying.trees)
        grammar.write_text(f"#JSGF V1.0;\ngrammar phones;\npublic <phones> = ({loop})+;\n")
        spelled = {phone: [[phone]] for phone in model.tying.trees}
        settings = replace(model.settings, word_penalty=phone_penalty)
        save_model(
            replace(model, pronunciations=spelled, settings=settings), grammar.with_suffix(".eam")
        )
        return edge_asr.compile(grammar, model=grammar.with_suffix(".eam"))

    def hmm(self, name: str) -> Path:
        if not (path := self.folder / f"{name}.eam").exists():
            edge_asr.train(self.train, path, dictionary=self.dictionary, **_HMMS[name])
        return path

    def clusters(self, name: str, count: int) -> list[Path]:
        paths = [self.folder / f"{name}-{number + 1}-of-{count}.eam" for number in range(count)]
        if not paths[-1].exists():
            models = cluster_models(load_model(self.hmm(name)), read_corpus(self.train), count)
            for model, path in zip(models, paths, strict=True):
                save_model(model, path)
        return paths

    def rescorer(self, kind: str) -> Path:
        """On plain phones. All but the segment model learn from time-stretched speech."""
        if not (path := self.folder / f"{kind}.eam").exists():
            is_plain = kind == "segment"
            corpus = read_corpus(self.train) if is_plain else self._stretched_corpus()
            recipe, work = Recipe(augment="none"), self.folder / ("plain" if is_plain else "tempo")
            workspace = open_workspace(work, corpus, recipe, self.dictionary, [self.hmm("none")])
            with open_executor(jobs=1) as executor:
                run = prepare_run(corpus, recipe, self.dictionary, [], executor, workspace)
                save_model(fit_rescorer(load_model(self.hmm("none")), kind, run), path)
        return path

    def templates(self) -> TemplateRecognizer:
        model = load_model(self.hmm("demisyllables"))
        if not (path := self.folder / "templates.pickle").exists():
            made = make_templates(model, self.pronunciations, read_corpus(self.train))
            write_atomically(path, pickle.dumps(made))
        pronunciations = {
            word: [model.tying.units(word, phones) for phones in self.pronunciations[word]]
            for word in read_grammar(self.grammar).places
        }
        return TemplateRecognizer(pickle.loads(path.read_bytes()), pronunciations)

    def _stretched_corpus(self) -> list[Utterance]:
        (self.folder / "stretched").mkdir(exist_ok=True)
        rng, corpus = np.random.default_rng(0), []
        for number, utterance in enumerate(read_corpus(self.train)):
            tempo = float(np.exp(rng.uniform(*np.log(_TRAINING_TEMPOS))))
            if not (path := self.folder / "stretched" / f"{number}.wav").exists():
                soundfile.write(path, stretched(utterance.load(), tempo), SAMPLE_RATE)
            corpus.append(Utterance(path, utterance.text))
        return corpus
