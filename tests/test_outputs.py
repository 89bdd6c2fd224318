"""No verb replaces a file that is not of its output's kind."""

import io
import os
import zipfile

import pytest

import edge_asr
from edge_asr import EdgeAsrError
from edge_asr._acoustics.archive import model_path
from edge_asr._apps.record.folder import RecordingFolder
from edge_asr._base import files
from edge_asr._cli import main
from tests.support.cli import CLIP, GRAMMAR

KINDS = {"blob": files.BLOB, "model": files.MODEL, "arpa": files.ARPA, "report": files.REPORT}


def archive(member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as file:
        file.writestr(member, "{}")
    return packed.getvalue()


OWN_FILES = [
    GRAMMAR.read_bytes(),
    CLIP.read_bytes(),
    b"EASR on\nEASR off\n",
    b"An ARPA file begins with\n\\data\\\n",
    b"<!DOCTYPE html>\n<title>Recognition of birds</title>",
    archive("word/document.xml"),
    archive("model.json"),
]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "text").write_text("lights on\nlights off\n")
    (folder / "clips.tsv").write_text(f"path\ttext\n{CLIP}\tlights on\n")
    (folder / "model").write_bytes(model_path(None).read_bytes())
    edge_asr.compile(folder / "text", folder / "blob")
    edge_asr.lm(folder / "text", folder / "arpa")
    edge_asr.evaluate(folder / "blob", folder / "clips.tsv", report=folder / "report")
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_only_a_file_of_the_same_kind_may_be_replaced(made, tmp_path, kind):
    output, earlier = tmp_path / "output", (made / kind).read_bytes()
    half = len(earlier) // 2
    for content in [earlier, earlier[:half], earlier[:half] + bytes(half), b""]:
        output.write_bytes(content)
        files.check_output(output, KINDS[kind])
    for content in [*OWN_FILES, *((made / other).read_bytes() for other in KINDS if other != kind)]:
        output.write_bytes(content)
        with pytest.raises(EdgeAsrError, match=f"is not {KINDS[kind].name}"):
            files.check_output(output, KINDS[kind])


@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("compile absent.jsgf -o b.easr", "b.easr"),
        ("train absent.tsv -o m.eam", "m.eam"),
        ("train absent.tsv -o m.eam --quantizer kmeans --clusters 2", "m-2.eam"),
        ("adapt absent.tsv -o m.eam", "m.eam"),
        ("lm MADE/text -o lm.arpa", "lm.arpa"),
        ("lm MADE/text -o lm.arpa --clusters 2", "lm-2.arpa"),
        ("eval absent.jsgf absent.tsv --report r.html", "r.html"),
        ("export MADE/blob -o .", "commands.c"),
        ("record MADE/text -o .", "manifest.tsv"),
    ],
)
def test_each_verb_refuses_before_its_work(made, tmp_path, monkeypatch, capsys, command, victim):
    monkeypatch.chdir(tmp_path)
    (tmp_path / victim).write_bytes(GRAMMAR.read_bytes())
    assert main([word.replace("MADE", str(made)) for word in command.split()]) == 1
    assert f"{victim}: " in capsys.readouterr().err
    assert os.listdir() == [victim]
    assert (tmp_path / victim).read_bytes() == GRAMMAR.read_bytes()


def test_a_link_is_judged_by_its_target(made, tmp_path):
    (tmp_path / "other.jsgf").write_bytes(GRAMMAR.read_bytes())
    (tmp_path / "b.easr").symlink_to("other.jsgf")
    with pytest.raises(EdgeAsrError, match="not a blob"):
        edge_asr.compile(made / "text", tmp_path / "b.easr")


def test_devices_pipes_and_empty_files_are_written_to(made, tmp_path):
    edge_asr.lm(made / "text", os.devnull)
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        edge_asr.lm(made / "text", tmp_path / "pipe")
        assert pipe.read() == (made / "arpa").read_bytes()
    (tmp_path / "commands.c").touch()
    edge_asr.export(made / "blob", tmp_path)
    assert files.EXPORTED.describes(tmp_path / "commands.c")
    (tmp_path / "manifest.tsv").touch()
    assert RecordingFolder(tmp_path, None).missing([]) == []
