"""The docs send people to help(), so all that is public explains its arguments by example."""

import doctest
import inspect
import re
import warnings

import pytest
import soundfile

import edge_asr
from tests.support.cli import CLIP, GRAMMAR, ROOT


def public_objects():
    for name in edge_asr.__all__:
        yield name, (value := getattr(edge_asr, name))
        for member, item in vars(value).items() if inspect.isclass(value) else ():
            if member[0] != "_" and (inspect.isfunction(item) or isinstance(item, property)):
                yield f"{name}.{member}", item


PUBLIC = dict(public_objects())


@pytest.fixture(scope="module")
def blob():
    return edge_asr.compile(GRAMMAR)


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    """The files that the examples name."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "sentences.txt").write_text("lights on\nlights off\n")
    samples, rate = soundfile.read(CLIP)
    rows = ["path\ttext"]
    for number in range(6):
        soundfile.write(f"{number}.wav", samples / (number + 1), rate)
        rows.append(f"{number}.wav\tturn on the kitchen lights")
    (tmp_path / "clips.tsv").write_text("\n".join(rows))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_arguments_are_explained(name):
    value = PUBLIC[name]
    is_exception = inspect.isclass(value) and issubclass(value, Exception)
    parameters = inspect.signature(value).parameters if callable(value) and not is_exception else ()
    entries = re.findall(r"^ {4}([a-z]\w*(?:, \w+)*): ", inspect.getdoc(value), re.MULTILINE)
    explained = {each for entry in entries for each in entry.split(", ")}
    assert explained == {each for each in parameters if each != "self" and each[0] != "_"}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, blob, users_folder):
    names = {"edge_asr": edge_asr}
    if name.startswith("Recognizer."):
        names["recognizer"] = edge_asr.Recognizer(blob)
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    assert test.examples
    for example in test.examples:
        compile(example.source, name, "exec")  # Even one that is skipped must be Python.
    with warnings.catch_warnings():
        assert (
            not doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test).failed
        )
