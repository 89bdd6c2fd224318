"""`compile OLD.easr -o NEW.easr`: writing a blob again in the current format."""

import os
from pathlib import Path

from edge_asr._base.errors import EdgeAsrError, ModelError
from edge_asr._base.files import BLOB, StrPath, refuse_to_overwrite, write_atomically
from edge_asr._base.text import is_grammar_text
from edge_asr._compile.blob import describe_blob, migrated_blob


def is_blob_file(source: StrPath) -> bool:
    try:
        return not is_grammar_text(source) and BLOB.describes(source)
    except OSError:  # Reading it as a grammar will say why.
        return False


def upgrade(source: StrPath, output: StrPath | None, has_options: bool) -> bytes:
    name = os.fspath(source)
    if has_options:
        raise EdgeAsrError(
            f"{name}: a blob has its options built in; give the grammar to change them"
        )
    try:
        describe_blob(blob := migrated_blob(Path(source).read_bytes()))
    except ModelError as error:
        raise ModelError(f"{name}: {error}") from None
    if output is not None:
        refuse_to_overwrite(output, [source])
        write_atomically(output, blob)
    return blob
