"""Linking a JSGF grammar with the grammars that it imports."""

import difflib
import os
from pathlib import Path

from edge_asr._base.errors import GrammarError
from edge_asr._language.languages import ENGLISH, Language, Loanword, languages_with
from edge_asr._language.readers.jsgf_parser import JsgfFile, parse_jsgf, parse_library
from edge_asr._language.readers.lists import Lists
from edge_asr._language.readers.locales import stated_language
from edge_asr._language.readers.sources import Source
from edge_asr._language.size_limit import SizeLimit, read_source
from edge_asr._language.snapshot import is_file, why_unseen
from edge_asr._language.syntax import Expression, Grammar, Rule, Word, parts
from edge_asr._language.wildcard import WILDCARD

MAX_FILES = 1000
SUFFIXES = (".jsgf", ".gram", ".jsg")
_LIBRARY = "edge_asr."  # and then the code of a language
_TYPES = "types.jsgf"
_GARBAGE = "GARBAGE"  # as in SRGS, unless the grammar has a rule of that name


def read_jsgf(
    sources: list[Source], grammar: Grammar, lists: Lists, limit: SizeLimit, language: Language
) -> None:
    """A file that was found in a folder and that another imports gives no intents of its own."""
    linker = _Linker([parse_jsgf(each.text, each.file) for each in sources], lists, limit, language)
    linker.link()
    pairs = zip(sources, linker.mains, strict=True)
    mains = [main for source, main in pairs if not (source.in_folder and linker.is_imported(main))]
    for main in mains or linker.mains:
        if main.public:
            grammar.intents += main.public.values()
        elif not main.skip or len(sources) == 1:
            place = next((rule.place for rule in main.rules.values()), main.file)
            raise GrammarError(
                f"{place}: no rule is public; write 'public' before each command's rule"
            )
    grammar.skip += [phrases for each in linker.loaded.values() for phrases in each.skip]


class _Linker:
    def __init__(
        self, mains: list[JsgfFile], lists: Lists, limit: SizeLimit, language: Language
    ) -> None:
        self.mains, self._language = mains, language
        self._library = _LIBRARY + language.primary
        self.loaded = {os.path.realpath(main.file): main for main in mains}
        self._lists = lists
        self._limit = limit
        self._imported: set[str] = set()
        self._unlinked = mains[::-1]

    def is_imported(self, grammar: JsgfFile) -> bool:
        return grammar.file in self._imported

    def link(self) -> None:
        while self._unlinked:
            grammar = self._unlinked.pop()
            imported = self._imported_names(grammar)
            for rule in grammar.rules.values() if grammar.file != self._library else ():
                rule.body = self._lists.rule(rule.name) or rule.body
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
        if listed := self._lists.rule(name):
            return listed
        if name in imported:
            if len(imported[name]) > 1:
                choices = " or ".join(f"<{full_name}>" for full_name in imported[name].values())
                raise GrammarError(f"{place}: <{name}> could be {choices}; write the full name")
            return next(iter(imported[name]))
        if not is_local:
            return _export(self._load(owner, grammar, place), simple, place)
        if name == _GARBAGE:
            return Rule(name, Word(WILDCARD, place), place)
        similar = difflib.get_close_matches(name[:100], [*grammar.rules, *imported], 1)
        hint = f"; did you mean <{similar[0]}>?" if similar else ""
        if name.upper() == _GARBAGE and not similar:
            hint = f"; did you mean <{_GARBAGE}>?"
        if not similar and name in _types_of(ENGLISH).public:
            hint = f"; for the built-in one, write: import <{self._library}.*>;"
            hint = hint if self._language.data_file(_TYPES) else f"; {_lack(self._language)}"
        raise GrammarError(f"{place}: <{name}> is not defined{hint}")

    def _load(self, name: str, importer: JsgfFile, place: str) -> JsgfFile:
        if name == importer.name:
            return importer
        if name.startswith(_LIBRARY):
            if not self._language.data_file(_TYPES):
                raise GrammarError(f"{place}: {_lack(self._language)}")
            if name != self._library:
                raise GrammarError(
                    f"{place}: the grammar's language is {self._language.code}, whose types are "
                    f"in <{self._library}.*>; for another, give --language"
                )
            if name not in self.loaded:
                self.loaded[name] = _types_of(self._language)
                self._unlinked.append(self.loaded[name])
            return self.loaded[name]
        steps = name.split(".")
        if not all(steps) or any(mark in name for mark in "/\\:"):
            raise GrammarError(f"{place}: {name} is not the name of a grammar")
        folder = Path(importer.file).parent
        package_root = folder.joinpath(
            *[".."] * min(importer.name.count("."), len(folder.absolute().parts))
        )
        candidates = (
            os.path.normpath(base / f"{stem}{suffix}")
            for stem in ("/".join(steps), name, steps[-1])
            for base in (folder, package_root, *(Path(m.file).parent for m in self.mains))
            for suffix in SUFFIXES
        )
        file = next(filter(is_file, candidates), None)
        if file is None:
            raise GrammarError(
                f"{place}: cannot find the grammar {name}; "
                f"expected {folder / '/'.join(steps)}.jsgf or .gram{why_unseen()}"
            )
        key = os.path.realpath(file)
        if key not in self.loaded:
            if len(self.loaded) >= MAX_FILES:
                raise GrammarError(f"{place}: a grammar may span at most {MAX_FILES:,} files")
            text = read_source(file)
            self._limit.count(text, file)
            self.loaded[key] = self._parse_import(Source(file, text))
            self._unlinked.append(self.loaded[key])
        if self.loaded[key] is not importer:
            self._imported.add(self.loaded[key].file)
        return self.loaded[key]

    def _parse_import(self, source: Source) -> JsgfFile:
        """With a locale of its own, its words keep that language."""
        imported, own = parse_jsgf(source.text, source.file), stated_language(source)
        if own and own.primary != self._language.primary:
            waiting: list[Expression] = [*imported.rules.values(), *imported.skip]
            for item in waiting:
                if isinstance(item, Word):
                    item.text = Loanword(item.text, own.code)
                waiting += parts(item)
        return imported


def _types_of(language: Language) -> JsgfFile:
    path = language.data_file(_TYPES)
    assert path is not None
    return parse_library(path.read_text("utf-8"), _LIBRARY + language.primary, language.numerals)


def _lack(language: Language) -> str:
    return (
        f"the language {language.code} has no built-in types yet, unlike "
        f"{', '.join(languages_with(_TYPES))}; write the rule with ranges, such as 1..60"
    )


def _export(grammar: JsgfFile, name: str, place: str) -> Rule:
    if name not in grammar.public:
        cause = "is not public" if name in grammar.rules else "is not defined"
        raise GrammarError(f"{place}: <{name}> {cause} in {grammar.file}")
    return grammar.public[name]
