"""`edge-asr try`, as its page talks to it."""

import base64
import json
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest

import edge_asr
from edge_asr._acoustics.archive import model_path
from edge_asr._apps.playground.server import MAX_BODY_BYTES
from edge_asr._apps.playground.workbench import MAX_GRAMMAR_CHARACTERS
from edge_asr._base.errors import GrammarError
from edge_asr._language import snapshot
from edge_asr._language.size_limit import read_source
from tests.support.cli import CLIP
from tests.support.in_process import covers, run_main
from tests.support.require import require_module, require_tool

JSON = {"Content-Type": "application/json"}
YES_NO = json.dumps({"grammar": "yes\nno"})


def ask(server, path, body=None, headers=JSON):
    with closing(HTTPConnection("127.0.0.1", server.server_port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.read()


def build(server, **edits):
    """As the page would, after those edits."""
    draft = json.loads(ask(server, "/start.json")[1])
    del draft["file"]
    status, body = ask(server, "/compile", json.dumps(draft | edits))
    assert status == 200
    built = json.loads(body)
    return built | {"blob": built["blob"] and base64.b64decode(built["blob"])}


@covers("--dict", "try")
@covers("--list", "try")
@covers("--model", "try")
@covers("--skip", "try")
@covers("--wake", "try")
def test_it_compiles_as_compile_does(try_, tmp_path):
    grammar, names, words, model = (tmp_path / n for n in ("a.jsgf", "who", "dict", "mine.eam"))
    grammar.write_text("import <verbs.*>;\npublic <call> = <verb> <who> {who};")
    (tmp_path / "verbs.jsgf").write_text("grammar verbs;\npublic <verb> = call | ring;")
    names.write_text("Ann\nZzyx\n")
    words.write_text("zzyx Z AY Z IH K S\n")
    model.write_bytes(model_path("english").read_bytes())
    options = ["--list", f"who={names}", "--dict", words, "--skip", "please", "--model", model]
    built = build(try_(grammar, *options, "--wake", "computer", "--wake", "hey phone"))
    same = {"lists": {"who": names}, "dictionary": words, "skip": "please", "model": model}
    assert built["blob"] == edge_asr.compile(grammar, **same, wake=["computer", "hey phone"])
    facts = edge_asr.inspect(built["blob"])
    assert (built["flash"], built["ram"]) == (facts["blob_bytes"], facts["arena_bytes"])
    assert built["model"] == str(model)
    assert set(built["models"]) == {str(model), "english", "english-large", "english-tiny"}


@covers("--language", "try")
def test_the_models_follow_the_language(try_):
    require_tool("espeak-ng"), require_module("unicode_rbnf")
    built = build(try_("--language", "de"), grammar="Licht an", model="english-large")
    assert (built["model"], built["models"][1:]) == ("multilingual", ["multilingual-large"])
    assert built["blob"]


@pytest.mark.parametrize(
    ("grammar", "line"),
    [
        ("public <a> = yes;\r\n\r\npublic <b> = <absent>;", 3),
        ("[Light]\nturn on\nturn (off\n", 3),
        ("language: en\nintents:\n  A:\n    data:\n      - sentences:\n          - 'a (b'", 6),
        ("", None),
        ("yes\0", None),
        ("yes " * (MAX_GRAMMAR_CHARACTERS // 4 + 1), None),
    ],
    ids=["jsgf", "rhasspy", "home assistant", "empty", "binary", "too long"],
)
def test_an_error_has_its_line(try_, grammar, line):
    server = try_()
    built = build(server, grammar=grammar)
    (problem,) = built["problems"]
    assert (built["blob"], problem["severity"], problem["line"]) == (None, "error", line)
    assert "<grammar>" not in problem["message"]
    assert ask(server, "/export/c", json.dumps({"grammar": grammar}))[0] == 422


def test_a_typed_grammar_reaches_no_file(try_, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slots").mkdir()
    (tmp_path / "main.jsgf").write_text("public <a> = yes;")
    files = {"private.jsgf": "grammar private;\npublic <p> = walrus;", "slots/private": "walrus"}
    typed = ["import <private.*>;\npublic <a> = <p>;", "public <a> = <private.p>;", "[A]\n$private"]
    others = ["private.jsgf", "language: en\nintents: !include private.jsgf", "home-assistant:en"]

    def outcomes():
        servers = try_(), try_("main.jsgf")
        return [build(server, grammar=text) for server in servers for text in typed + others]

    without = outcomes()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert outcomes() == without
    assert all(edge_asr.compile(text) for text in typed)
    for built in without[: len(typed)]:
        assert "read at the start" in built["problems"][0]["message"]
    assert build(try_(), grammar="yes", model="private.jsgf")["model"] == "english"
    with snapshot.only({}), pytest.raises(GrammarError, match="not read"):
        read_source("private.jsgf")


def test_other_hosts_and_origins_are_refused(try_):
    server = try_()
    assert server.socket.getsockname()[0] == "127.0.0.1"
    port = server.server_port
    foreign = [{"Host": f"other.test:{port}"}, {"Host": f"localhost.other.test:{port}"}]
    foreign += [{"Origin": each} for each in ("http://other.test", "null", "http://127.0.0.1")]
    foreign += [{"Sec-Fetch-Site": each} for each in ("cross-site", "same-site")]
    for headers in foreign:
        assert ask(server, "/start.json", None, headers)[0] == 403
        assert ask(server, "/compile", YES_NO, JSON | headers)[0] == 403
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert ask(server, "/compile", YES_NO, JSON | own)[0] == 200
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert [ask(server, path, None, link)[0] for path in ("/", "/start.json")] == [200, 403]


def test_bad_requests(try_):
    server = try_()
    for body in "", "[]", "{", '{"grammar": 1}', '{"grammar": "\\ud800"}', '{"dictionary": "x"}':
        assert ask(server, "/compile", body)[0] == 400
    assert ask(server, "/compile", YES_NO, {"Content-Type": "text/plain"})[0] == 415
    assert ask(server, "/compile", "", JSON | {"Content-Length": MAX_BODY_BYTES + 1})[0] == 413
    for path in "/../server.py", "/compile", "/starter.jsgf":
        assert ask(server, path)[0] == 404


@covers("--port", "try")
def test_the_port(try_):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on port {port}" in run_main("try", "--port", port).stderr
    assert try_("--port", port).url == f"http://127.0.0.1:{port}/"
    assert run_main("try", "--port", "65536").status == 2


def test_what_the_page_cannot_mend_is_refused_at_once(try_, lights):
    files = [["absent.jsgf"], [lights], [lights / "lights.easr"], [CLIP], ["home-assistant:en"]]
    flags = [["--model", "absent"], ["--dict", "absent"], ["--list", "a=absent"]]
    for arguments in [*files, *flags, ["--language", "?"]]:
        outcome = run_main("try", *arguments)
        assert (outcome.status, outcome.stdout, outcome.stderr.count("\n")) == (1, "", 1)
