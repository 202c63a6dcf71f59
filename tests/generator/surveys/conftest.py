import pytest

from finres.surveys import sweep


@pytest.fixture
def no_picture(monkeypatch):
    monkeypatch.setattr(sweep, "missing_extra", lambda *_: "it is left out")
