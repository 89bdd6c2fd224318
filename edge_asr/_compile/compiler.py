"""The `compile` verb."""

import os
import warnings

from edge_asr._acoustics import load_model
from edge_asr._base.errors import EdgeAsrWarning, GrammarError
from edge_asr._base.files import StrPath, refuse_to_overwrite, write_atomically
from edge_asr._compile.confusable import warn_of_confusable
from edge_asr._compile.flash import fit_flash
from edge_asr._compile.pronounce import pronounce
from edge_asr._compile.ram import pack_for_ram
from edge_asr._compile.sizes import parse_size
from edge_asr._language import read_grammar
from edge_asr._language.graph import WordGraph


def compile(
    grammar: StrPath,
    output: StrPath | None = None,
    *,
    model: StrPath | None = None,
    dictionary: StrPath | None = None,
    ram: int | str | None = None,
    flash: int | str | None = None,
    wake: str | None = None,
) -> bytes:
    """Turn a grammar into a blob, and return its bytes.

    Args:
        grammar: The path of a phrase list, or of a JSGF, ARPA or Home Assistant YAML file.
        output: Where to write the blob as well.
        model: An .eam file, or a bundled model such as "english" (the default) or "english-tiny".
        dictionary: A file of pronunciations that take precedence.
        ram, flash: The largest arena and the largest blob, in bytes or as "32k". A limit that
            cannot be met is refused with the smallest that can.
        wake: A phrase that must come before each command.

    Example:
        >>> blob = edge_asr.compile("examples/lights.jsgf", "lights.easr", wake="computer")
        >>> edge_asr.inspect("lights.easr")["intents"]
        ['switch', 'paint', 'dim']
    """
    ram, flash = parse_size(ram, "ram"), parse_size(flash, "flash")

    def prune(share: float) -> WordGraph:
        with warnings.catch_warnings(action="ignore", category=EdgeAsrWarning):  # said already
            return read_grammar(grammar, wake=wake, keep=share)

    words = read_grammar(grammar, wake=wake)
    acoustics = load_model(model)
    pronunciations = pronounce(words, acoustics, dictionary)
    if output is not None:
        refuse_to_overwrite(output, [grammar, model, dictionary])
    try:
        warn_of_confusable(words, pronunciations)
        packed = fit_flash(words, prune, pronunciations, acoustics, flash)
    except RecursionError:
        raise GrammarError(
            f"{os.fspath(grammar)}: too deep to compile: hundreds of tags with no word between "
            "them, or words that share hundreds of sounds"
        ) from None
    blob = pack_for_ram(packed, ram)
    if output is not None:
        write_atomically(output, blob)
    return blob
