"""How the files of format 1 were made from synthetic speech: `python -m tests.formats.make`.

The files of a released version are never written again.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import edge_asr
from edge_asr._acoustics.kmeans import kmeans
from edge_asr._acoustics.network import Block, Layer, Network, learned_quantizer
from edge_asr._train import hmm
from edge_asr._train.recipe import FOUR_STREAMS
from tests.train.speech import train, use_small_recipe, write_corpus

HERE = Path(__file__).parent
WORDS = {
    "hey": "K IY",
    "set": "S AA T",
    "añil": "M UW",
    "one": "UW N",
    "two": "T UW",
    "off": "N IY S",
}
GRAMMAR = """#JSGF V1.0;
grammar lamp;
public <paint> = set (añil) {color} (1..2) {level};
public <power> = (off) {state:dark};
"""


def small_network(mels, recipe, rng):
    """Random weights keep the chords apart well enough."""

    def layer(outputs, inputs, gain):
        weights = rng.integers(-63, 64, (outputs, inputs)).astype(np.int8)
        return Layer(weights, np.full(outputs, gain, np.int16), np.zeros(outputs, np.int16))

    block = Block(2, 1, 4000, layer(16, 5, 300), layer(16, 16, 100))
    network = Network(layer(16, 160, 100), [block], layer(16, 16, 400))
    blank = learned_quantizer(network, np.zeros((16, 16), np.int8), 4)
    points = np.concatenate([blank.quantize(mel)[0] for mel in mels]).astype(np.float32)
    books = [kmeans(points[:, dims].copy(), 16, rng).T for dims in blank.slices]
    return replace(blank, codebooks=np.rint(np.concatenate(books)).astype(np.int8))


def main():
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        corpus = write_corpus(Path(name), WORDS, count=60)
        grammar = Path(name, "lamp.jsgf")
        grammar.write_text(GRAMMAR, encoding="utf-8")
        use_small_recipe(patch, streams=FOUR_STREAMS, stride=2, phone_states=2, copies=0)

        def write(kind, context):
            model = train(corpus, HERE / f"{kind}-v1.eam", context=context, states=32)
            blob = edge_asr.compile(grammar, model=model, wake="hey")
            (HERE / f"{kind}-v{int.from_bytes(blob[4:8], 'little')}.easr").write_bytes(blob)

        write("cepstra", "blend")
        patch.setattr(hmm, "fit_quantizer", small_network)
        write("network", "split")


if __name__ == "__main__":
    main()
