import pytest

from tests.reports.evidence.support import Checker


@pytest.fixture
def check(tmp_path, capsys):
    return Checker(tmp_path, capsys)
