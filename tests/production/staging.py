"""Work done through the services, in a process of its own: `LiveDesk.stage("name")` calls `name()`."""

import json
from pathlib import Path

from django.utils import timezone

from accounts.tokens import issue_token
from assessments.methodologies.loading import load_methodology
from pricedesk.operations.opening import prepare_database
from tests.desk import Desk

METHODOLOGY = Path(__file__).parent / "everyday.toml"


def open_desk():
    """The users of tests/desk.py, and a token for each."""
    prepare_database()
    users = Desk(load_methodology(METHODOLOGY)).users
    secrets = {
        name: issue_token(user, "tests", actor=user, now=timezone.now())[1]
        for name, user in users.items()
        if user.is_active
    }
    print(json.dumps(secrets))
