import pytest

from tests.train.speech import use_small_recipe, write_corpus


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus"))


@pytest.fixture
def small_recipe(monkeypatch):
    use_small_recipe(monkeypatch)


@pytest.fixture
def no_bfloat16(monkeypatch):
    monkeypatch.setattr("edge_asr._train.learned.product.HAS_BFLOAT16", False)
