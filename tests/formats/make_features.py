"""Wrote features-v1/: a blob for each feature of format 1, and what release 0.1.0 heard with it.

This runs against the private modules of that release (commit a93abdc), which have since moved.
It is kept to show how the files were made, so its names must not follow later renamings.
With a built checkout of that commit in RELEASE:

    PYTHONPATH=RELEASE python -P -c "import edge_asr, runpy, sys; sys.path.insert(0, '.'); \\
        runpy.run_path('tests/formats/make_features.py', run_name='__main__')"
"""

import json
import tempfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from unittest import mock

import edge_asr
from tests.formats.features import FOLDER, WORDS, hear

# The spare intents push `dim` into the second word of a guard's set.
GRAMMAR = f"""#JSGF V1.0;
grammar lamp;
public <paint> = set (añil [añil | (1..2) {{level}}]) {{color}};
public <power> = off {{state:dark}} {{level:-7}};
{" ".join(f"public <s{number}> = and thousand hundred;" for number in range(30))}
public <dim> = set (-2..2 | 200001..200001) {{level}};
"""
# Each is the model, changes to its settings, and the most rows that are scored on every frame.
BLOBS = {
    "tags": ("cepstra", {}, 1024),
    "on-demand-8-bit": ("cepstra", {}, 0),
    "on-demand-4-bit": ("network", {}, 0),
    "summed-paths": ("cepstra", {"sum_paths": True}, 1024),
    "skipped-repeats": ("cepstra", {"skip_repeats": 2}, 1024),
}


def write_blob(folder, name):
    models, table = import_module("edge_asr._model"), import_module("edge_asr._blob.table")
    kind, settings, most_dense_rows = BLOBS[name]
    model = models.load_model(FOLDER.with_name(f"{kind}-v1.eam"))
    model = replace(model, settings=replace(model.settings, **settings))
    if not most_dense_rows:  # The garbage model's rows are always dense, so leave it only a few.
        model = replace(model, background=model.background[:12])
    models.save_model(model, folder / "model.eam")
    options = {"model": folder / "model.eam", "dictionary": folder / "words.dict", "wake": "hey"}
    with mock.patch.object(table, "_MOST_DENSE_ROWS", most_dense_rows):
        return edge_asr.compile(folder / "lamp.jsgf", FOLDER / f"{name}.easr", **options)


def main():
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "lamp.jsgf").write_text(GRAMMAR, encoding="utf-8")
        entries = [f"{word} {phones}" for word, phones in WORDS.items() if word != "-"]
        (folder / "words.dict").write_text("\n".join([*entries, "zero S UW M"]), encoding="utf-8")
        for name in BLOBS:
            heard = hear(write_blob(folder, name))
            lines = (f"{json.dumps(trial)}: {json.dumps(heard[trial])}" for trial in heard)
            (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
