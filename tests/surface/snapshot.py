"""Describes the public surface, through nothing but that surface.

At a release, `python -m tests.surface.snapshot` writes `VERSION.json`; write `VERSION.c` beside it
for what the C header gained. The files of a release never change, and additions need no edit.
"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import soundfile

import edge_asr
from tests.support.cli import ROOT
from tests.support.in_process import arguments_of, commands, json_lines

HERE = Path(__file__).parent
GRAMMAR, CLIP = ROOT / "examples/lights.jsgf", ROOT / "examples/lights-synthetic.flac"


def parameters(function):
    """In order, as `name` or `name=default`, with `*` before those that must be named."""
    described = []
    for each in inspect.signature(function).parameters.values():
        if each.name.startswith("_") or each.name == "self":
            continue
        mark = {each.KEYWORD_ONLY: "*", each.POSITIONAL_OR_KEYWORD: ""}.get(each.kind)
        default = "" if each.default is each.empty else f"={each.default!r}"
        if mark is not None:
            described.append(mark + each.name + default)
    return described


def python_signatures():
    signatures = {}
    for name in edge_asr.__all__:
        value = getattr(edge_asr, name)
        if inspect.isclass(value) and issubclass(value, Exception):
            continue
        signatures[name] = parameters(value)
        for member, method in inspect.getmembers(value, inspect.isfunction):
            if not member.startswith("_"):
                signatures[f"{name}.{member}"] = parameters(method)
    return signatures


def python_classes():
    """The bases and attributes of each class."""
    classes = {}
    for name in edge_asr.__all__:
        if inspect.isclass(value := getattr(edge_asr, name)):
            members = [member for member, _ in inspect.getmembers(value, inspect.isdatadescriptor)]
            if dataclasses.is_dataclass(value):
                members += [field.name for field in dataclasses.fields(value)]
            classes[name] = [f"is {base.__name__}" for base in value.__mro__[1:]]
            classes[name] += [f"has {member}" for member in members if not member.startswith("_")]
    return classes


def command_line():
    """For each command: its operands, the flags that it demands, and what each flag takes."""
    described = {}
    for command in ["", *commands()]:
        operands, required, flags = [], [], {}
        for action in arguments_of(*command.split()):
            if not action.option_strings:
                operands.append(action.nargs or "1")
            elif action.required:
                required.append(action.option_strings[-1])
            takes = "nothing" if action.nargs == 0 else "a value"
            facts = [takes, *(f"choice {choice}" for choice in action.choices or ())]
            facts += ["repeats"] if type(action).__name__ == "_AppendAction" else []
            flags |= dict.fromkeys(action.option_strings, facts)
        described[f"edge-asr {command}".strip()] = {
            "operands": operands,
            "required": required,
            "flags": flags,
        }
    return described


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix + "[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{prefix}.{key}": item for key, item in value.items()}
    # What lies under these is the user's own, or the file's.
    fixed = {path: item for path, item in paths.items() if not path.endswith((".slots", ".about"))}
    return set(paths).union(*(key_paths(item, path) for path, item in fixed.items()))


def json_keys(folder):
    samples, rate = soundfile.read(CLIP, dtype="int16")
    said, other, rivals = folder / "said.tsv", folder / "other.tsv", folder / "rivals.txt"
    rows = ["path\ttext\tintent\tslots"]
    for index in range(6):
        soundfile.write(folder / f"{index}.wav", samples // (index + 1), rate)
        slots = json.dumps({"room": "kitchen", "state": "on"})
        rows.append(f"{index}.wav\tturn on the kitchen lights\tswitch\t{slots}")
    said.write_text("\n".join(rows))
    soundfile.write(folder / "backwards.wav", samples[::-1], rate)
    other.write_text("path\nbackwards.wav")
    rivals.write_text("turn on the kitchen lights\nturn on the kitchen light")
    frozen = ROOT / "tests/formats/cepstra-v1"
    runs = {
        "recognize": ["recognize", rivals, CLIP, "--nbest", 2, "--threshold", 0],
        "recognize, rejected": ["recognize", rivals, folder / "backwards.wav", "--threshold", 1],
        "recognize --stream": ["recognize", rivals, CLIP, "--stream", "--threshold", 0],
        "eval": ["eval", GRAMMAR, said, "--other", other, "--threshold", 0],
        "inspect, a blob": ["inspect", frozen.with_suffix(".easr")],
        "inspect, a model": ["inspect", frozen.with_suffix(".eam")],
        "adapt": ["adapt", said, "-o", folder / "adapted.eam", "--method", "map"],
    }
    return {name: sorted(key_paths(json_lines(*run)[0])) for name, run in runs.items()}


def main():
    with tempfile.TemporaryDirectory() as folder:
        surface = {
            "signatures": python_signatures(),
            "classes": python_classes(),
            "commands": command_line(),
            "json": json_keys(Path(folder)),
            "models": sorted(path.stem for path in Path(edge_asr.__path__[0]).rglob("*.eam")),
        }
    with (HERE / f"{edge_asr.__version__}.json").open("x") as file:
        print(json.dumps(surface, indent=1), file=file)


if __name__ == "__main__":
    main()
