import resource
import shutil
import stat

import numpy as np
import pytest

from edge_asr import EdgeAsrError, Result, Word
from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._corpus import read_corpus
from tests.support.toy import quiet

CLIP, LIMIT = quiet(0.3), 50_000  # room for four
OFF = Result(True, "100% Off", words=(Word("off", 0, 1, 1),), confidence=0.9)


def fill(saved, count):
    return [saved.add(CLIP, OFF) for _ in range(count)]


def listed(corpus):
    return [each.path.name for each in read_corpus(corpus, may_be_blank=True)]


def test_only_the_newest_stay_across_restarts_and_all_is_private(tmp_path):
    folder, names = tmp_path / "heard", []
    for _ in range(4):
        saved = SavedAudio(folder, LIMIT)
        for _ in range(3):
            names += fill(saved, 1)
            assert sum(path.stat().st_size for path in folder.iterdir()) <= LIMIT
            assert {stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()} == {0o600}
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    clips = sorted(path.name for path in folder.glob("*.wav"))
    assert listed(folder) == listed(folder / "guesses.tsv") == clips == names[-4:]
    assert np.array_equal(read_corpus(folder)[0].load(), CLIP)


def test_what_it_did_not_write_or_was_labelled_is_never_deleted(tmp_path):
    saved = SavedAudio(tmp_path, LIMIT)
    changed, copied, corrected, inline = fill(saved, 4)
    alike = "2020" + changed[4:]
    shutil.copy(tmp_path / changed, tmp_path / alike)
    (tmp_path / changed).write_bytes(b"trimmed by hand")
    (tmp_path / "mine.wav").write_bytes(bytes(LIMIT))
    (tmp_path / "Labels.csv").write_text(f"path;text\r\n{copied};on\r\n", encoding="utf-16")
    for name, old, new in [
        ("guesses.tsv", f"{corrected}\toff", f"{corrected}\ton"),
        ("manifest.jsonl", f'{inline}",', f'{inline}", "text": "on",'),
        ("manifest.jsonl", "\n", '\n{"path": "mine.wav"}\n'),
    ]:
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new, 1))
    newest = fill(saved, 12)[-4:]
    theirs = {changed, copied, corrected, inline, "mine.wav"}
    assert {path.name for path in tmp_path.glob("*.wav")} == {*theirs, alike, *newest}
    assert set(listed(tmp_path)) == {*theirs, *newest}
    assert f"{corrected}\ton\t" in (tmp_path / "guesses.tsv").read_text()


@pytest.mark.parametrize("name", ["manifest.jsonl", "guesses.tsv"])
def test_a_folder_with_another_list_of_that_name_is_refused(tmp_path, name):
    (tmp_path / name).write_text('{"path": "a.wav", "text": "mine"}\n')
    with pytest.raises(EdgeAsrError, match="not made by --save-audio"):
        SavedAudio(tmp_path, LIMIT)
    assert [path.read_text()[-8:] for path in tmp_path.iterdir()] == ['"mine"}\n']


def test_it_goes_on_after_a_deleted_folder_a_full_disk_and_a_power_cut(tmp_path):
    folder, usual = tmp_path / "heard", resource.getrlimit(resource.RLIMIT_FSIZE)
    fill(saved := SavedAudio(folder, LIMIT), 2)
    shutil.rmtree(folder)
    for samples in CLIP, CLIP[:10]:  # The clip does not fit; its row does not.
        with pytest.raises(EdgeAsrError, match="cannot save audio: File too large"):
            try:
                resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
                saved.add(samples, OFF)
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    fill(saved, 1)
    with (folder / "manifest.jsonl").open("a") as manifest:
        manifest.write('{"path": "2')
    fill(SavedAudio(folder, LIMIT), 1)
    clips = sorted(path.name for path in folder.glob("*.wav"))
    assert len(clips) == 2 and listed(folder) == listed(folder / "guesses.tsv") == clips


def test_guesses_that_an_editor_saved_meanwhile_are_not_garbled(tmp_path):
    guesses, saved = tmp_path / "guesses.tsv", SavedAudio(tmp_path, LIMIT)
    names = fill(saved, 1)
    guesses.write_text(guesses.read_text().replace("\n", "\r\n").rstrip(), "utf-8-sig")
    names += fill(saved, 1)
    guesses.write_text(guesses.read_text("utf-8-sig"), "utf-16")
    with pytest.raises(EdgeAsrError, match="not made by --save-audio, or saved in another form"):
        fill(saved, 1)
    assert listed(guesses) == names


def test_any_text_stays_in_its_cell(tmp_path):
    saved = SavedAudio(tmp_path, LIMIT)
    odd = Result(True, words=(Word('"añil', 0, 1, 1), Word("a\tb", 0, 1, 1)))
    saved.add(CLIP, Result(False, reason="decoy", candidate='say "'), fallback="=1+1\nx\u2028y")
    saved.add(CLIP, odd)
    assert [each.text for each in read_corpus(tmp_path / "guesses.tsv")] == ["", '"añil a b']
    assert "\t =1+1 x y\n" in (tmp_path / "guesses.tsv").read_text(encoding="utf-8")
