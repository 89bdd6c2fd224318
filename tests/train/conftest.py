import pytest

from tests.train.speech import use_small_recipe, write_corpus


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus"))


@pytest.fixture
def small_recipe(monkeypatch):
    use_small_recipe(monkeypatch)
