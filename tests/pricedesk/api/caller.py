import json
from urllib.parse import urlencode

import pytest
from django.test import Client
from django.utils import timezone

from accounts.tokens import issue_token
from tests.pricedesk.api.schema import check_answer


class Caller:
    """Calls the API with one user's token, and holds each answer to its status and to the schema."""

    def __init__(self, user):
        self.token, self.secret = issue_token(user, "tests", actor=user, now=timezone.now())
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"}, enforce_csrf_checks=True)

    def get(self, path, status=200, **query):
        path = path if path.startswith("http") else f"/api/v1/{path}?{urlencode(query)}"
        return self._read(self.client.get(path), status)

    def all(self, path, **query):
        return self.get(path, **query)["results"]

    def post(self, path, body=None, status=200):
        text = body if isinstance(body, str | bytes) else json.dumps(body or {})
        return self._read(self.client.post(f"/api/v1/{path}", text, content_type="application/json"), status)

    def upload(self, path, status=200, **fields):
        return self._read(self.client.post(f"/api/v1/{path}", fields), status)

    def _read(self, response, status):
        content = response.getvalue()
        assert response.status_code == status, content[:2000]
        if response.streaming or response["Content-Type"] != "application/json":
            return content
        check_answer(response)
        return response.json()["error"] if status >= 400 else response.json()


@pytest.fixture
def api(desk, monkeypatch):
    """`api("editor")` calls as that user of the desk, at the desk's time."""
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    callers = {}

    def caller(name):
        return callers.get(name) or callers.setdefault(name, Caller(desk.users[name]))

    return caller
