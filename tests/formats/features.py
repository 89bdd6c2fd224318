"""What is said to the blobs in features-v1/. Only the public API is used."""

from pathlib import Path

import edge_asr
from tests.formats.sounds import sound

FOLDER = Path(__file__).with_name("features-v1")
WORDS = {
    "hey": "K IY",
    "set": "S AA T",
    "añil": "M UW",
    "one": "UW N",
    "two": "T UW",
    "off": "N IY S",
    "minus": "M IY N",
    "negative": "N AA K",
    "hundred": "K AA N",
    "thousand": "T AA S",
    "and": "AA M",
    "-": "-",
}
_LONG_PAUSE = " -" * 14
# Each is the words, the active intents, and the options of the recognizer.
TRIALS = {
    "words": ("hey set añil añil", None, {}),
    "number within words": ("hey set añil two", None, {}),
    "scaled number": ("hey set two hundred thousand and one", None, {}),
    "negative number": ("hey set minus two", None, {}),
    "fixed values": ("hey off", None, {}),
    "n-best search": ("hey set añil", None, {"nbest": 3}),
    "guard passed by its first intent": ("hey set añil añil", ["paint"], {}),
    "guard passed by its second intent": ("hey set two", ["dim"], {}),
    "guard closed": ("hey and thousand hundred off", ["power", "dim"], {"threshold": 0}),
    "intent closed": ("hey off", ["paint", "dim"], {"threshold": 0}),
    "no wake phrase": ("set añil", None, {}),
    "silence": ("- -", None, {}),
    "doubt": ("hey set añil", None, {"threshold": 1}),
    "stream": (f"hey off{_LONG_PAUSE} hey set two{_LONG_PAUSE}", None, {}),
}


def _described(result):
    """The fields of release 0.1.0, which later results may add to."""
    names = "accepted text intent slots confidence start end reason candidate score"
    return {name: getattr(result, name) for name in names.split()} | {
        "words": [[word.text, word.start, word.end, word.confidence] for word in result.words],
    }


def hear(blob):
    """The results of each trial."""
    heard = {}
    for name, (words, intents, options) in TRIALS.items():
        recognizer = edge_asr.Recognizer(blob, **options)
        recognizer.activate(intents)
        samples = sound(f"- - - {' '.join(WORDS[word] for word in words.split())} - - -")
        is_stream = name == "stream"
        results = recognizer.stream(samples) if is_stream else [recognizer.recognize(samples)]
        heard[name] = [_described(result) for result in results]
    return heard
