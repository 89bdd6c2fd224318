import numpy as np
import pytest

from tests.support.require import missing, require_module, require_tool

require_module("torch")

from edge_asr import ModelError  # noqa: E402
from edge_asr._base.executor import open_executor  # noqa: E402
from edge_asr._corpus import Utterance  # noqa: E402
from tests.tools.miniature import speak  # noqa: E402
from tools.recipes.english import whisper  # noqa: E402
from tools.recipes.english.clips import Clip, store_clips  # noqa: E402
from tools.recipes.english.sources import Source  # noqa: E402
from tools.recipes.english.whisper import Transcript, transcribe, with_sure_words  # noqa: E402

MODEL = "openai/whisper-base"


def clip_of(tmp_path, seconds):
    about = "common_voice", None, {}, f"{seconds:016}", np.zeros(1)
    return Clip(tmp_path / "a.mp3", (), tmp_path / "a.npy", 0, 16000 * seconds, *about)


@pytest.fixture
def loaded():
    require_module("ctranslate2")
    require_module("transformers")
    try:
        return whisper.load_whisper(MODEL)
    except ModelError:
        missing("Whisper, from Hugging Face")


@pytest.mark.parametrize(("seconds", "times"), [(2.5, 1), (4.5, 2)])
def test_what_follows_a_timestamp_at_the_clips_end_is_dropped(loaded, seconds, times):
    words = loaded._processor.tokenizer.encode(" a cold day", add_special_tokens=False)
    start, middle, end = (loaded._time_zero + 50 * second for second in (0, 2, 4))
    tokens = [start, *words, middle, middle, *words, end]
    assert loaded._text(tokens, seconds) == " a cold day" * times


@pytest.mark.usefixtures("loaded")
def test_numbers_are_spelled_out_and_a_second_run_hears_nothing_again(tmp_path, monkeypatch):
    require_tool("flite")
    texts = ["the train to the city had seventy people on it that day", "she opened the window"]
    sources = [Source("an4", Utterance(tmp_path / f"{n}.flac"), {}) for n in range(len(texts))]
    for source, text in zip(sources, texts, strict=True):
        speak(source.utterance.path, text, "rms")
    with open_executor(1) as executor:
        clips = store_clips(sources, tmp_path / "audio", executor)
        first = transcribe(clips, MODEL, tmp_path / "text", executor)
        monkeypatch.delattr(whisper, "load_whisper")
        assert transcribe(clips, MODEL, tmp_path / "text", executor) == first
    assert [" ".join(clip.words) for clip in with_sure_words(first).values()] == texts


@pytest.mark.parametrize(
    "heard",
    [("It was a cold day.", -1.5), ("Thank you.", -0.1), ("", 0), ("The result with " * 2, 0)],
)
def test_an_unsure_short_or_looping_transcript_is_not_used(tmp_path, heard):
    assert not with_sure_words({clip_of(tmp_path, 2): Transcript(*heard)})


def test_a_folder_that_holds_no_whisper_is_named(tmp_path):
    require_module("ctranslate2")
    require_module("transformers")
    with pytest.raises(ModelError, match=f"{tmp_path.name}: cannot load it as Whisper"):
        whisper.load_whisper(str(tmp_path))


def test_a_clip_says_that_its_words_are_a_models(tmp_path):
    clip = clip_of(tmp_path, 2)
    copy = with_sure_words({clip: Transcript(" It was a cold day.", -0.3)})[clip]
    assert (copy.words, copy.is_model_transcribed) == (("it", "was", "a", "cold", "day"), True)
    assert not clip.is_model_transcribed


def test_a_clip_too_long_for_the_window_gets_no_partial_transcript(tmp_path):
    with open_executor(1) as executor:
        assert transcribe([clip_of(tmp_path, 31)], MODEL, tmp_path, executor) == {}
