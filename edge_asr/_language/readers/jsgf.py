"""Linking a JSGF grammar with the grammars that it imports."""

import difflib
import os
from pathlib import Path

from edge_asr._base.errors import GrammarError
from edge_asr._language.readers.jsgf_parser import JsgfFile, parse_jsgf
from edge_asr._language.size_limit import SizeLimit, read_source
from edge_asr._language.syntax import Rule

MAX_FILES = 1000
SUFFIXES = (".jsgf", ".gram", ".jsg")


def public_rules(text: str, file: str, limit: SizeLimit) -> list[Rule]:
    main = parse_jsgf(text, file)
    if not main.public:
        place = next((rule.place for rule in main.rules.values()), file)
        raise GrammarError(f"{place}: no rule is public; write 'public' before each command's rule")
    _Linker(main, limit).link()
    return list(main.public.values())


class _Linker:
    def __init__(self, main: JsgfFile, limit: SizeLimit) -> None:
        self._limit = limit
        self._main = main
        self._loaded = {os.path.realpath(main.file): main}
        self._unlinked = [main]

    def link(self) -> None:
        while self._unlinked:
            grammar = self._unlinked.pop()
            imported = self._imported_names(grammar)
            for reference in grammar.references.values():
                reference.body = self._resolve(reference, grammar, imported)

    def _imported_names(self, grammar: JsgfFile) -> dict[str, dict[Rule, str]]:
        """For each way of writing an imported rule, the candidates and their full names."""
        names: dict[str, dict[Rule, str]] = {}
        for name, place in dict(grammar.imports).items():
            owner, _, wanted = name.rpartition(".")
            if not owner:
                raise GrammarError(f"{place}: an import is <grammar.rule> or <grammar.*>")
            other = self._load(owner, grammar, place)
            for rule in other.public.values() if wanted == "*" else [_export(other, wanted, place)]:
                full_name = f"{owner}.{rule.name}"
                for alias in rule.name, f"{owner.rpartition('.')[2]}.{rule.name}", full_name:
                    names.setdefault(alias, {})[rule] = full_name
        return names

    def _resolve(
        self, reference: Rule, grammar: JsgfFile, imported: dict[str, dict[Rule, str]]
    ) -> Rule:
        name, place = reference.name, reference.place
        owner, _, simple = name.rpartition(".")
        if name in grammar.rules:
            return grammar.rules[name]
        is_local = owner in ("", grammar.name, grammar.name.rpartition(".")[2])
        if is_local and simple in grammar.rules:
            return grammar.rules[simple]
        if name in imported:
            if len(imported[name]) > 1:
                choices = " or ".join(f"<{full_name}>" for full_name in imported[name].values())
                raise GrammarError(f"{place}: <{name}> could be {choices}; write the full name")
            return next(iter(imported[name]))
        if not is_local:
            return _export(self._load(owner, grammar, place), simple, place)
        similar = difflib.get_close_matches(name[:100], [*grammar.rules, *imported], 1)
        hint = f"; did you mean <{similar[0]}>?" if similar else ""
        raise GrammarError(f"{place}: <{name}> is not defined{hint}")

    def _load(self, name: str, importer: JsgfFile, place: str) -> JsgfFile:
        if name == importer.name:
            return importer
        parts = name.split(".")
        if not all(parts) or any(mark in name for mark in "/\\:"):
            raise GrammarError(f"{place}: {name} is not the name of a grammar")
        folder = Path(importer.file).parent
        package_root = folder.joinpath(
            *[".."] * min(importer.name.count("."), len(folder.absolute().parts))
        )
        candidates = (
            os.path.normpath(base / f"{stem}{suffix}")
            for stem in ("/".join(parts), name, parts[-1])
            for base in (folder, package_root, Path(self._main.file).parent)
            for suffix in SUFFIXES
        )
        file = next(filter(os.path.isfile, candidates), None)
        if file is None:
            raise GrammarError(
                f"{place}: cannot find the grammar {name}; "
                f"expected {folder / '/'.join(parts)}.jsgf or .gram"
            )
        key = os.path.realpath(file)
        if key not in self._loaded:
            if len(self._loaded) >= MAX_FILES:
                raise GrammarError(f"{place}: a grammar may span at most {MAX_FILES:,} files")
            text = read_source(file)
            self._limit.count(text, file)
            self._loaded[key] = parse_jsgf(text, file)
            self._unlinked.append(self._loaded[key])
        return self._loaded[key]


def _export(grammar: JsgfFile, name: str, place: str) -> Rule:
    if name not in grammar.public:
        cause = "is not public" if name in grammar.rules else "is not defined"
        raise GrammarError(f"{place}: <{name}> {cause} in {grammar.file}")
    return grammar.public[name]
