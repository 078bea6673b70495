import pytest

from tests.compliance.evidence.support import Checker


@pytest.fixture
def check(tmp_path, capsys):
    return Checker(tmp_path, capsys)
