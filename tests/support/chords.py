"""Compiling grammars for the toy language of chords."""

import re
from dataclasses import replace

import edge_asr
from edge_asr._model import save_model
from tests.support.toy import LETTERS, toy_model


def write_chord_inputs(folder, rules, model=None):
    """Returns the paths of a grammar and of a model that spells each of its words."""
    words = [*re.findall(r"\w+", rules.lower()), "hey", "one", "two", "three"]
    spellings = {word: [[c for c in word if c in LETTERS] or ["x"]] for word in words}
    save_model(replace(model or toy_model(), pronunciations=spellings), folder / "toy.eam")
    (folder / "grammar").write_text(rules, encoding="utf-8")
    return folder / "grammar", folder / "toy.eam"


def chord_blob(folder, rules, model=None, **options):
    grammar, model_path = write_chord_inputs(folder, rules, model)
    return edge_asr.compile(grammar, model=model_path, **options)
