import csv
import json

import pytest
import soundfile

from tests.support.toy import RATE, say, toy_blob

RULES = """
public <paint> = make it (red | blue | pink) {color};
public <halt> = stop;
"""


@pytest.fixture
def blob(tmp_path):
    path = tmp_path / "toy.easr"
    path.write_bytes(toy_blob(tmp_path, RULES))
    return path


@pytest.fixture
def write_corpus(tmp_path):
    """Each row is what the toy voice says, and the manifest's cells for it."""

    def write(rows, name="corpus"):
        manifest = tmp_path / f"{name}.csv"
        columns = ["path", *{column: None for _, labels in rows for column in labels}]
        with manifest.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            for index, (spoken, labels) in enumerate(rows):
                parts = spoken.split() if isinstance(spoken, str) else spoken
                soundfile.write(tmp_path / f"{name}{index}.wav", say(0.3, *parts, 0.3), RATE)
                cells = {k: json.dumps(v) if isinstance(v, dict) else v for k, v in labels.items()}
                writer.writerow({"path": f"{name}{index}.wav", **cells})
        return manifest

    return write
