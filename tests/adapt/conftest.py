import pytest

from edge_asr._acoustics import save_model
from tests.support.voices import ACCENT, WORDS, learned_model, soft_model, write_corpus


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """A folder of models, a grammar and corpora, which tests only read."""
    folder = tmp_path_factory.mktemp("adapt")
    save_model(soft_model(), folder / "kmeans.eam")
    save_model(learned_model(), folder / "learned.eam")
    (folder / "words.txt").write_text("\n".join(WORDS))
    write_corpus(folder / "usual", 1)
    write_corpus(folder / "accented", ACCENT)
    write_corpus(folder / "untranscribed", ACCENT, transcribed=False)
    return folder
