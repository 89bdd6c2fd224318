"""An export credits Home Assistant's sentences for as long as it holds them."""

from edge_asr import compile, export
from tests.flags.chords import MODEL
from tests.support.require import require_module

require_module("home_assistant_intents")

CREDIT = "the Home Assistant Authors (https://github.com/OHF-Voice/intents), under\nCC BY 4.0"


def test_the_credit_follows_the_sentences(tmp_path, monkeypatch):
    block = {"data": [{"sentences": ["set two"]}]}
    monkeypatch.setattr(
        "home_assistant_intents.get_intents", lambda _: {"intents": {"HassTurnOn": block}}
    )
    standard = compile("home-assistant:en", model=MODEL)
    own = compile("intents:\n  Hassle: {data: [{sentences: [off]}]}", model=MODEL)

    def is_credited_after(blob, prefix):
        export(blob, tmp_path, prefix=prefix)
        return CREDIT in (tmp_path / "NOTICE").read_text()

    assert not is_credited_after(own, "mine")
    assert is_credited_after(standard, "home")
    assert is_credited_after(own, "mine")
    assert not is_credited_after(own, "home")
