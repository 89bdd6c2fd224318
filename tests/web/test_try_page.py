"""The page of `edge-asr try`, in Chromium. The speech is synthetic."""

import math
import zipfile

import edge_asr
from tests.support.cli import CLIP

MARKUP = "<img src=x><script>document.title=1</script>"


def test_speaking_editing_and_downloading(try_, page, tmp_path):
    server = try_()
    page.open(server.url)
    page.wait_for("#state", "Compiled")
    page.click("#speak")
    page.wait_until(lambda: page.texts(".value")[:3] == ["switch", '"kitchen"', '"on"'])
    assert page.texts(".slot th")[:2] == ["room", "state"]
    assert all(50 <= int(each.rstrip("%")) <= 100 for each in page.texts(".slot .chance"))
    page.click("#speak")

    page.fill("#grammar", "public <a> = yes;\n\npublic <b> = <absent>;")
    page.wait_for("#problems .error", "Line 3<absent> is not defined")
    offset = "document.querySelector('#marks .error').offsetTop"
    assert page.evaluate(f"{offset} / document.querySelector('#marks .error').offsetHeight") == 2
    assert len(page.texts("#sizes button:disabled")) == 3
    page.click("#problems button")
    assert page.evaluate("document.getElementById('grammar').selectionStart") == 32

    grammar = "turn on the kitchen lights at seven in the morning"
    page.fill("#grammar", grammar)
    page.wait_for(".rejected .reason", "stopped short")  # The same audio is heard again.
    page.wait_until(lambda: not page.texts("#models .stale"))
    blob = edge_asr.compile(grammar + "\n", model="english-tiny")
    sizes = len(blob), edge_asr.inspect(blob)["arena_bytes"]
    expected = [f"{math.ceil(size / 1024)} KiB" for size in sizes]
    assert page.texts("[data-model=english-tiny] td") == expected

    page.click("[value=english-tiny]")
    page.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    names = {"#export-c": "commands-c.zip", "#export-web": "commands-web.zip"}
    names |= {"#export-blob": "commands.easr", "#save": "commands.jsgf"}
    for button, name in names.items():
        page.click(button)
        page.wait_until((tmp_path / name).exists)
    assert (tmp_path / "commands.easr").read_bytes() == blob
    assert (tmp_path / "commands.jsgf").read_text() == grammar
    for kind, name in ("c", "commands.c"), ("web", "commands.mjs"):
        edge_asr.export(blob, tmp_path / kind, web=kind == "web")
        with zipfile.ZipFile(tmp_path / f"commands-{kind}.zip") as archive:
            assert archive.read(f"commands-{kind}/{name}") == (tmp_path / kind / name).read_bytes()
    page.assert_clean(server.url)

    page.open(server.url)
    page.wait_for("#state", "Compiled")
    assert page.evaluate("document.getElementById('grammar').value") == grammar


def test_text_stays_text(try_, page, tmp_path):
    grammar = f"// </textarea>{MARKUP} ${{panel}}\n"
    grammar += f"public <a> = turn on the kitchen lights {{what:{MARKUP}}};"
    (tmp_path / "<img src=x>.jsgf").write_text(grammar)
    server = try_(tmp_path / "<img src=x>.jsgf")
    page.open(server.url)
    page.wait_for("#state", "Compiled")
    assert page.evaluate("document.getElementById('grammar').value") == grammar
    assert page.texts("#file-name") == ["<img src=x>.jsgf"]
    page.drop(CLIP)
    page.wait_for(".slot .value", MARKUP)
    page.fill("#language", "<img src=x>")
    page.wait_for("#problems .error", "<img src=x>")
    assert page.texts("body img, body script") == []
    page.assert_clean(server.url)
