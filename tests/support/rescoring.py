"""Transcripts of two units, and recordings of the toy language, for the rescorers' tests."""

import soundfile

from edge_asr._acoustics.transcript import GraphBuilder
from edge_asr._acoustics.tying import chains
from tests.support.toy import RATE


def graph_of(*words):
    """A word is spelled with the units a and b, which are states 1 and 2. State 0 is the pause."""
    tying = chains("phones", {"a": 1, "b": 1}, 1)
    return GraphBuilder(tying, {word: [tuple(word)] for word in words}).build(words)


def trained(rescorer, speeches, graph, passes):
    """The rescorer after so many passes, and the total score before each."""
    totals = []
    for _ in range(passes):
        paths = [rescorer.align(speech, [graph])[0] for speech in speeches]
        totals.append(sum(path.score for path in paths))
        rescorer = rescorer.reestimated(rescorer.count(speeches, paths))
    return rescorer, totals


def write_corpus(folder, recordings):
    """`recordings` are pairs of a text and its samples."""
    rows = ["path\ttext"]
    for number, (text, samples) in enumerate(recordings):
        soundfile.write(folder / f"{number}.wav", samples, RATE)
        rows.append(f"{number}.wav\t{text}")
    (folder / "corpus.tsv").write_text("\n".join(rows))
    return folder / "corpus.tsv"
