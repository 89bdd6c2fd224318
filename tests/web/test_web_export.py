"""The ES module gives the host's results, in Node. All speech here is synthetic."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr

import edge_asr
from edge_asr import EdgeAsrError
from edge_asr._audio import load
from edge_asr._compile.web.wasm import runtime_wasm
from tests.support.cli import CLIP
from tests.support.in_process import covers, run_main, succeed
from tests.support.require import require_tool
from tests.support.wav import encode, riff_chunk, wav_bytes

SPEECH = soundfile.read(CLIP)[0]


def node(folder, *arguments):
    command = [require_tool("node"), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def evaluate(folder, body):
    """What a function's body returns, given the module's exports and the clip's `samples`."""
    (folder / "clip.wav").write_bytes(encode(SPEECH))
    script = f"""
        import fs from "node:fs";
        import {{ load, readWav, Recognizer }} from "./commands.mjs";
        const {{ samples }} = readWav(fs.readFileSync("clip.wav"));
        console.log(JSON.stringify(await (async () => {{ {body} }})()));
    """
    done = node(folder, "--input-type=module", "-e", script)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def same_lines(folder, blob, *clips):
    done = node(folder, "example/recognize.mjs", *clips)
    assert done.returncode == 0, done.stderr
    assert done.stdout == succeed("recognize", blob, *clips, "--stream", "--json").stdout
    return [json.loads(line) for line in done.stdout.splitlines()]


def say(path, *sentences):
    parts = []
    for sentence in sentences:
        flite = [require_tool("flite"), "-voice", "slt", "-t", sentence, "-o", path]
        subprocess.run(flite, check=True)
        parts += [soundfile.read(path)[0], np.zeros(40_000)]
    path.write_bytes(encode(np.concatenate(parts)))
    return path


def test_commands_and_rejections_give_the_same_lines(lights, tmp_path):
    said = ["dim the lights to forty percent", "don't turn on the lights", "turn on the"]
    said += ["make the bedroom lights brown", "make the lights blue", "dim the lights to"]
    clip = say(tmp_path / 'küche "😀".wav', *said)
    results = same_lines(lights, lights / "lights.easr", clip, clip)
    assert results[0]["slots"] == {"level": 40}
    assert len({result.get("reason") for result in results}) >= 3


@covers("--web", "export")
def test_every_kind_of_slot_gives_the_same_lines(tmp_path):
    grammar = """
        import <edge_asr.en.*>;
        public <wärme> = set (heat {__proto__}) (to {1}) <decimal> {degrees};
        public <rooms> = clean <room> {rooms[]} (and <room> {rooms[]})*;
        public <note> = remember <GARBAGE> {what} for me;
        <room> = kitchen | hallway;
    """
    edge_asr.compile(grammar, tmp_path / "b.easr", wake="computer")
    succeed("export", tmp_path / "b.easr", "--web", "-o", tmp_path / "site")
    said = ["set heat to twenty point zero", "set heat to nine point five"]
    said += ["clean kitchen and hallway", "remember purple elephants for me"]
    clip = say(tmp_path / "a.wav", *(f"computer {each}" for each in said))
    whole, half, rooms, note = same_lines(tmp_path / "site", tmp_path / "b.easr", clip)
    assert list(whole["slots"]) == ["__proto__", "1", "degrees"]
    assert [repr(each["slots"]["degrees"]) for each in (whole, half)] == ["20.0", "9.5"]
    assert (rooms["slots"], rooms["wake"]) == ({"rooms": ["kitchen", "hallway"]}, "computer")
    assert list(note["slot_times"]) == ["what"]
    assert 'Intent = "w\\u00e4rme" | "rooms" | "note";' in (
        (tmp_path / "site/commands.d.mts").read_text()
    )


def recordings():
    def at(rate):
        return soxr.resample(SPEECH, 16000, rate)

    samples = soundfile.read(CLIP, dtype="int16")[0]
    yield from (encode(at(rate), rate) for rate in (8000, 11025, 22050, 44100, 48000))
    for subtype in "PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW", "ULAW":
        yield encode(0.9 * SPEECH, subtype=subtype)
    yield encode(np.column_stack([at(44100), 0.7 * at(44100)]), 44100, "WAVEX", "PCM_24")
    yield encode(np.column_stack([SPEECH, -SPEECH]))
    yield encode(np.column_stack([0 * SPEECH, SPEECH, 0 * SPEECH]), format="RF64")
    yield wav_bytes(samples, before=riff_chunk(b"LIST", b"odd"), after=riff_chunk(b"id3 ", b"x"))
    yield wav_bytes(samples, size=0xFFFFFFFF)


def test_any_wav_gives_the_hosts_samples_however_it_is_cut(lights, tmp_path):
    clips = [tmp_path / f"{number}.wav" for number, _ in enumerate(recordings())]
    for clip, data in zip(clips, recordings(), strict=True):
        clip.write_bytes(data)
    converted = evaluate(
        lights,
        f"""
        const {{ Converter }} = await import("./edge-asr/convert.mjs");
        return {json.dumps(list(map(str, clips)))}.map((clip) => {{
          const {{ samples, rate, channels }} = readWav(fs.readFileSync(clip));
          const converter = new Converter(rate, channels), all = [];
          for (let at = 0, size = 1; at < samples.length; at += size, size += 37) {{
            all.push(...converter.convert(samples.subarray(at, at + size)));
          }}
          return [...all, ...converter.flush()];
        }});
        """,
    )
    for clip, samples in zip(clips, converted, strict=True):
        assert np.array_equal(samples, load(clip)), clip.name
    results = same_lines(lights, lights / "lights.easr", clips[3], clips[12])
    assert [result["intent"] for result in results] == ["switch", "switch"]


def test_bad_files_are_named_and_the_rest_are_done(lights, tmp_path):
    good = encode(SPEECH)
    bad = {"empty": b"", "text": b"hello" * 9, "cut": good[:30], "slow": encode(SPEECH, 100)}
    bad |= {"packed": encode(SPEECH, subtype="IMA_ADPCM")}
    bad |= {"nan": encode(SPEECH * np.nan, subtype="FLOAT")}
    for name, data in (bad | {"good": good}).items():
        (tmp_path / name).write_bytes(data)
    done = node(tmp_path, lights / "example/recognize.mjs", *bad, "absent", "good")
    assert done.returncode == 1
    assert [line.split(": ")[1] for line in done.stderr.splitlines()] == [*bad, "absent"]
    assert json.loads(done.stdout)["intent"] == "switch"


def test_the_recognizer(lights, tmp_path):
    edge_asr.compile("public <a> = the kitchen lights;", lights / "woken.easr", wake="turn on")
    seen = evaluate(
        lights,
        """
        const whole = (r) => [...r.feed(samples), ...r.finish()];
        const plain = await load(), wakings = [];
        plain.feed(samples.subarray(0, 18000));
        const partial = plain.partial;
        plain.reset();
        plain.activate(["dim"]);
        const inactive = whole(plain);
        plain.activate(null);
        const onWake = (waking) => wakings.push(waking.phrase);
        const woken = await Recognizer.load(fs.readFileSync("woken.easr"), { onWake });
        const afterPhrase = whole(woken), asleep = woken.awake;
        woken.wake();
        const strict = whole(await load({ threshold: 1 }));
        return { partial, inactive, plain: whole(plain), wakings, afterPhrase, strict,
                 awake: [asleep, woken.awake], nearest: strict[0].candidateWords.length };
        """,
    )
    assert seen["partial"].startswith("turn on")
    assert not any(result["accepted"] for result in seen["inactive"])
    for name, threshold in ("plain", None), ("strict", 1):
        host = edge_asr.Recognizer(lights / "lights.easr", threshold=threshold).stream(CLIP)
        assert seen[name] == [result.to_dict() for result in host]
    assert (seen["strict"][0]["reason"], seen["nearest"]) == ("low_confidence", 5)
    assert [result["wake"] for result in seen["afterPhrase"]] == seen["wakings"] == ["turn on"]
    assert seen["awake"] == [False, True]


def test_timeouts_and_spotting_are_the_hosts(lights, tmp_path):
    clip = say(tmp_path / "a.wav", "turn on the", "well then turn on the lights he said")
    cases = {"{longest: 0.5}": {"longest": 0.5}, "{spot: true}": {"spot": True}, "{}": {}}
    cases["{incompletePause: 5}"] = {"incomplete_pause": 5}
    seen = evaluate(
        lights,
        f"""
        const audio = readWav(fs.readFileSync({json.dumps(str(clip))})).samples;
        const recognizers = await Promise.all([{", ".join(cases)}].map(load));
        return recognizers.map((r) => [...r.feed(audio), ...r.finish()]);
        """,
    )
    hosts = [edge_asr.Recognizer(lights / "lights.easr", **each) for each in cases.values()]
    assert seen == [[result.to_dict() for result in host.stream(clip)] for host in hosts]
    assert len(set(map(str, seen))) == len(cases)


def test_misuse_is_explained(lights):
    calls = {
        "load({threshold: 2})": "threshold must be from 0 to 1, not 2",
        "load({treshold: 1})": "there is no option treshold",
        "Recognizer.load(new Uint8Array(99))": "blob",
        "r.feed([1, 2])": "Int16Array",
        "r.activate(['absent'])": 'there is no intent "absent"',
        "(r.feed(samples), r.feed(samples, 8000))": "call finish() first",
    }
    attempts = ", ".join(f"async () => {call}" for call in calls)
    body = f"return Promise.all([{attempts}].map((f) => f().then(() => '', (e) => e.message)));"
    messages = evaluate(lights, f"const r = await load(); {body}")
    for expected, message in zip(calls.values(), messages, strict=True):
        assert expected in message


def test_only_an_earlier_export_is_replaced(lights, tmp_path):
    blob = lights / "lights.easr"
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(EdgeAsrError, match=r"index\.html: would be replaced"):
        edge_asr.export(blob, tmp_path, web=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    (tmp_path / "index.html").unlink()
    edge_asr.export(edge_asr.compile("yes\nno\n"), tmp_path, web=True)
    (tmp_path / "edge-asr/mine.mjs").write_text("mine")
    (tmp_path / "edge-asr/old.mjs").write_bytes((tmp_path / "commands.mjs").read_bytes())
    edge_asr.export(blob, tmp_path, web=True)
    assert (tmp_path / "commands.mjs").read_text() == (lights / "commands.mjs").read_text()
    assert (tmp_path / "edge-asr/mine.mjs").exists()
    assert not (tmp_path / "edge-asr/old.mjs").exists()


def test_refusals_write_nothing(lights, tmp_path, monkeypatch):
    export = ["export", lights / "lights.easr", "--web", "-o", tmp_path / "site"]
    assert "a prefix is for C" in run_main(*export, "--prefix", "lamp").stderr
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setattr("edge_asr._compile.web.contents.runtime_wasm", runtime_wasm.__wrapped__)
    assert "pip install '.[web]'" in run_main(*export).stderr
    assert not (tmp_path / "site").exists()
