from html.parser import HTMLParser

import pytest

from edge_asr import evaluate


class Page(HTMLParser):
    """The text under each second-level heading, and every tag and attribute used."""

    def __init__(self, path):
        super().__init__()
        self.sections, self.names, self._heading = {"": ""}, set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.names |= {tag, *dict(attrs)}
        if tag == "h2":
            self._heading = None

    def handle_data(self, data):
        if self._heading is None:
            self._heading, self.sections[data] = data, ""
        else:
            self.sections[self._heading] += " " + " ".join(data.split())


@pytest.fixture
def report(blob, write_corpus, tmp_path):
    def render(rows, **options):
        evaluate(blob, write_corpus(rows), report=tmp_path / "report.html", jobs=1, **options)
        return Page(tmp_path / "report.html")

    return render


def test_the_report_names_planted_faults(report):
    def rows(count, spoken, text, speaker):
        return [(spoken, {"text": text, "speaker": speaker})] * count

    page = report(
        rows(40, "make it blue", "make it blue", "clear")
        + rows(12, "make it red", "make it pink", "mumbling")
        + rows(12, "make it red", "make it crimson", "wordy")
        + rows(3, "make it red", "make red", "wordy")
        + rows(1, "make it red", "red it make", "wordy")
    )
    advice = page.sections["What to change"]
    for finding in (
        "“crimson” (12)",
        "“red it make” (1)",
        "“pink → red” (12)",
        "“mumbling” (12 of",
    ):
        assert finding in advice
    assert "Heard but not said: “it” (3)" in advice
    assert "“clear”" not in advice
    assert "crimson → red" not in advice
    assert "make it pink" in page.sections["Errors by command"]
    assert "share of unknown words" in page.sections["What goes with accuracy"]
    assert "100.0% fail" in page.sections["Which words fail"]


def test_a_small_corpus_gets_no_conclusions(report):
    page = report([("stop", {"text": "stop", "speaker": "one"})])
    for heading in (
        "Errors by speaker",
        "Rejection",
        "What goes with accuracy",
        "Which words fail",
    ):
        assert "Too little data" in page.sections[heading]


def test_commands_said_once_do_not_crowd_out_the_rest(report):
    once = [("stop", {"text": f"phrase {letter}"}) for letter in "abcdefghijklmnopqrstu"]
    section = report([*once, *[("stop", {"text": "stop"})] * 2]).sections["Errors by command"]
    assert "stop" in section and "phrase a" not in section
    assert "one clip each: 21" in section


def test_only_recordings_that_are_no_command(report):
    assert "corpus0.wav" in report([("stop", {"text": ""})]).sections["Worst clips"]


def test_labels_stay_text_and_the_page_loads_nothing(report):
    markup = '<script src="x.js">{{7*7}}</script>'
    labels = {"text": markup, "speaker": markup, "intent": markup, "slots": {markup: markup}}
    page = report([("stop", labels)])
    assert not page.names & {"script", "src", "href", "link", "img"}
    for heading in ("Errors by speaker", "Errors by command", "Confusions", "Worst clips"):
        assert markup in page.sections[heading]
