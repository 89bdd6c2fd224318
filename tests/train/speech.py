"""Synthetic speech to train on: each phone is a chord, at a pitch and pace that vary."""

from dataclasses import replace

import numpy as np
import soundfile

import edge_asr
from edge_asr._train import hmm, verb
from edge_asr._train.recipe import choose_recipe

RATE = 16000
CHORDS = {
    "AA": (700, 1200),
    "IY": (300, 2600),
    "UW": (330, 850),
    "S": (4500, 6500),
    "T": (1800, 3600),
    "K": (1300, 5000),
    "M": (200, 1600),
    "N": (500, 3100),
}
WORDS = {
    "see": "S IY",
    "too": "T UW",
    "ma": "M AA",
    "keen": "K IY N",
    "moon": "M UW N",
    "tot": "T AA T",
    "seek": "S IY K",
    "noose": "N UW S",
}


def speak(parts, rng):
    """Each part is phones with spaces between them, or a pause in seconds."""
    pitch, pieces = rng.uniform(0.98, 1.02), []
    for part in parts:
        if not isinstance(part, str):
            pieces.append(np.zeros(round(part * RATE)))
            continue
        for phone in part.split():
            time = np.arange(round(rng.uniform(0.09, 0.14) * RATE)) / RATE
            pieces.append(sum(3000 * np.sin(2 * np.pi * pitch * f * time) for f in CHORDS[phone]))
    sound = np.concatenate(pieces)
    return (sound + rng.normal(0, 10, len(sound))).astype(np.int16)


def write_corpus(folder, words=WORDS, count=40, length=2):
    """Writes `corpus.tsv`, its recordings and `words.dict`. Returns the manifest's path."""
    rng, rows = np.random.default_rng(0), ["path\ttext"]
    for number in range(count):
        said = [list(words)[number % len(words)], *map(str, rng.choice(list(words), length - 1))]
        parts = [part for word in said for part in (rng.choice([0, 0.15]), words[word])]
        soundfile.write(folder / f"{number}.wav", speak([0.2, *parts, 0.25], rng), RATE)
        rows.append(f"{number}.wav\t{' '.join(said)}")
    write_dictionary(folder / "words.dict", words)
    (folder / "corpus.tsv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder / "corpus.tsv"


def write_dictionary(path, words):
    path.write_text("".join(f"{w} {phones}\n" for w, phones in words.items()), encoding="utf-8")
    return path


def use_small_recipe(patch, **changes):
    """Makes `train` quick, with several shards even for a tiny corpus."""

    def small(*arguments, **options):
        recipe = choose_recipe(*arguments, **options)
        sizes = {"codes": 16, "flat_passes": 6, "context_passes": 2}
        return replace(recipe, **sizes | {"copies": 0 if recipe.copies == 0 else 1} | changes)

    patch.setattr(verb, "choose_recipe", small)
    patch.setattr(hmm, "_SHARD_SECONDS", 20)


def train(corpus, output, **options):
    defaults = {"dictionary": corpus.parent / "words.dict"}
    defaults |= {} if "cluster" in options else {"jobs": 1}
    edge_asr.train(corpus, output, **defaults | options)
    return output


def misheard(model, words, dictionary=None):
    """Says each word twice to a recognizer of them all. Returns the mistakes."""
    grammar = model.with_suffix(".txt")
    grammar.write_text("\n".join(words), encoding="utf-8")
    recognizer = edge_asr.Recognizer(grammar, model=model, dictionary=dictionary, threshold=0)
    rng = np.random.default_rng(99)
    pairs = [(w, recognizer.recognize(speak([0.3, words[w], 0.3], rng)).text) for w in [*words] * 2]
    return [(said, heard) for said, heard in pairs if said != heard]
