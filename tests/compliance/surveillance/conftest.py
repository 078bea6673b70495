import pytest
from django.utils import timezone

from compliance.surveillance.models import Alert
from tests.compliance.surveillance.staging import TRIP, watch


@pytest.fixture
def clock(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)


@pytest.fixture
def alert(desk, clock):
    """A round trip on the desk's first day, found that night."""
    desk.send(TRIP)
    desk.run()
    watch(desk)
    return Alert.objects.get()
