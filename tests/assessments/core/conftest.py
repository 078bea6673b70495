import pytest

from tests.assessments.core import support
from tests.released import released_catalogue


@pytest.fixture
def released_texts(monkeypatch):
    monkeypatch.setattr(support, "CATALOGUE", released_catalogue())
