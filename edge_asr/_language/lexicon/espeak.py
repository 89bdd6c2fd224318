"""Pronunciations from eSpeak NG. It is under the GPL, so it is run as a program, never linked."""

import re
import subprocess
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from edge_asr._base.errors import EdgeAsrError
from edge_asr._language.lexicon.ipa import shared_phones
from edge_asr._language.lexicon.phones import Pronunciation

PROGRAM = "espeak-ng"
_NOTES_PATH = Path(__file__).parent / "data" / "espeak.toml"
_SWITCH = re.compile(r"\(([a-z][\w-]*)\)")  # of language, as in "(en)tiːm(de)"  # noqa: RUF003
_OTHER_CODE = re.compile(r"\((\S+) (\d+)\)")


class Reading(NamedTuple):
    variants: list[Pronunciation]  # none if the voice cannot read the word
    borrowed_from: str = ""  # the language whose rules it was read by, if not the voice's own


def _run(arguments: Sequence[str], text: str = "") -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [PROGRAM, *arguments],
            input=text,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise EdgeAsrError(
            f"languages other than English need the program {PROGRAM} ({error.strerror}); install "
            f"it with 'apt install {PROGRAM}' or 'brew install {PROGRAM}', or on Windows from "
            "https://github.com/espeak-ng/espeak-ng/releases"
        ) from error


@cache
def _notes() -> dict[str, Any]:
    return tomllib.loads(_NOTES_PATH.read_text("utf-8"))


@cache
def _listed() -> list[list[str]]:
    """For each voice: a rank, its code, a sex, a name, its file, and any other codes."""
    rows = (line.split(maxsplit=5) for line in _run(["--voices"]).stdout.splitlines()[1:])
    return [row for row in rows if len(row) >= 5]


@cache
def voices() -> dict[str, str]:
    """The voice for each language code, in lower case."""
    ranked = []
    for row in _listed():
        name, others = row[1].lower(), _OTHER_CODE.findall(" ".join(row[5:]).lower())
        ranked += [(0, name, name), *((int(rank), code, name) for code, rank in others)]
    found = {code: voice for _, code, voice in sorted(ranked, reverse=True)}
    return found | {code: voice for code, voice in _notes()["voices"].items() if voice in found}


def voice_for(code: str) -> str | None:
    """The nearest to a code: "de-CH" gets that of "de"."""
    parts, known = code.lower().split("-"), voices()
    codes = ["-".join(parts[:count]) for count in range(len(parts), 0, -1)]
    codes += sorted(other for other in known if other.startswith(parts[0] + "-"))
    return next((known[each] for each in codes if each in known), None)


def misreads(name: str) -> bool:
    return name in _notes()["misread"]


class Voice:
    """Remembers what it has read. Starting the program costs as much as 100 words."""

    def __init__(self, name: str) -> None:
        self.name, self._language = name, name.partition("-")[0]
        self._readings: dict[str, Reading] = {}
        notes = _notes()
        self._scripts = [s for s, own in notes["scripts"].items() if self._language in own.split()]
        self._followers = ["", *notes["followers"].get(self._language, ())]
        self._accents = [Voice(other) for other in notes["accents"].get(name, ())]
        self._corrections = [
            (re.compile(pattern), replacement)
            for group in notes["corrections"]
            if {self._language, "*"} & {*group["languages"].split()}
            for pattern, replacement in group["rules"]
        ]

    def read(self, word: str) -> Reading:
        self.read_all([word])
        return self._readings[word]

    def read_all(self, words: Iterable[str]) -> None:
        new = [word for word in dict.fromkeys(words) if word not in self._readings]
        legible = [word for word in new if self.is_legible(word)]
        lines = iter(self._ipa([f"{w} {after}" for w in legible for after in self._followers]))
        found = {w: self._reading(w, [next(lines) for _ in self._followers]) for w in legible}
        for accent in self._accents:
            accent.read_all(found)
            for word, (variants, _) in found.items():
                variants += [each for each in accent.read(word).variants if each not in variants]
        self._readings |= {word: found.get(word, Reading([])) for word in new}

    def is_legible(self, word: str) -> bool:
        """It would say the names of another script's letters, and obey "[[" and control codes."""
        if not word.strip() or "[" in word or not word.isprintable():
            return False
        return _scripts_of(word) <= {"LATIN", *self._scripts}

    def _ipa(self, lines: Sequence[str]) -> list[str]:
        """Some lines come out as several, and a few crash it. Halving finds those."""
        if not lines:
            return []
        text = "".join(line + "\n" for line in lines)
        file = next((row[4] for row in _listed() if row[1].lower() == self.name), self.name)
        done = _run(["-q", "-b", "1", "--ipa", "--sep=_", "-v", file], text)
        if done.returncode > 0:
            raise EdgeAsrError(f"{PROGRAM} -v {self.name} failed: {done.stderr.strip()[:200]}")
        said = done.stdout.splitlines() if done.returncode == 0 else []
        if len(lines) == 1:
            return [" ".join(said)]
        if len(said) == len(lines):
            return said
        return self._ipa(lines[: len(lines) // 2]) + self._ipa(lines[len(lines) // 2 :])

    def _reading(self, word: str, lines: list[str]) -> Reading:
        alone, *followed = (line.split() for line in lines)
        other = next(iter(_SWITCH.findall(lines[0])), "")
        if other and _scripts_of(word) - {"LATIN"}:
            return Reading([])  # It has fallen back on the English names of letters.
        forms = [alone, *(own[:-1] for own in followed if len(own) == len(alone) + 1)]
        variants = (tuple(p for part in form for p in self._phones(part, other)) for form in forms)
        return Reading([phones for phones in dict.fromkeys(variants) if phones], other)

    def _phones(self, ipa: str, other: str) -> Pronunciation:
        spaced = " ".join(_SWITCH.sub("", ipa).replace("_", " ").split())
        for pattern, replacement in () if other else self._corrections:
            spaced = pattern.sub(replacement, spaced)
        return shared_phones(spaced.split())


def _scripts_of(word: str) -> set[str]:
    letters = (c for c in word if unicodedata.category(c) in ("Ll", "Lu", "Lt", "Lo"))
    return {unicodedata.name(letter, "?").split()[0] for letter in letters}


@cache
def voice(name: str) -> Voice:
    return Voice(name)
