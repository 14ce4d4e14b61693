import pytest

from tests.scripts.small_paper import SmallPaper, small_roots


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("scripts.manuscript.text.roots_of", small_roots)
    return SmallPaper()
