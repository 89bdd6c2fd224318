"""Telling the files of an earlier export from anyone else's."""

from pathlib import Path

from edge_asr._compile.export.contents import SIGNATURE

# Release 0.1.0 signed only commands.[ch] and CMakeLists.txt, and gave the runtime no prefix.
_FIRST_HEADER = f"/* {SIGNATURE} Exporting again replaces it. */".encode()
_FIRST_MODULES = (
    "blob cepstra confidence decoder endpoint filterbank frontier gate history isa network "
    "quantizer result search sentences table"
)
_FIRST_OTHERS = (
    "edge_asr.h fixed.h lanes.h layers.h layers_dsp.c layers_scalar.c layers_vector.c spectrum.h "
    "spectrum_scalar.c spectrum_tables.c spectrum_vector.c table_avx2.c table_neon.c"
)
_FIRST_RUNTIME = frozenset(
    [*(f"{name}.{end}" for name in _FIRST_MODULES.split() for end in "ch"), *_FIRST_OTHERS.split()]
)


def _first_line(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.readline(200).rstrip()


def is_signed(path: Path) -> bool:
    return SIGNATURE.encode() in _first_line(path)


def unsigned_files(folder: Path) -> set[str]:
    """What release 0.1.0 left in the folder without a signature, until an export replaces it."""
    is_first = _first_line(folder / "commands.h") == _FIRST_HEADER
    if not is_first or is_signed(folder / "edge_asr.h"):
        return set()
    return {name for name in [*_FIRST_RUNTIME, "example/main.c"] if (folder / name).is_file()}
