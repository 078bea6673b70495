"""The API, over HTTP."""

import requests

from tests.production.processes import PATIENCE


class Client:
    """One user. A server that is not there raises `requests.RequestException`."""

    def __init__(self, desk, token, web=None):
        self.desk, self.token, self.web = desk, token, web

    def request(self, method, path, **options):
        """The response, whatever its status. The desk notes each submission that was acknowledged."""
        url = (self.web or self.desk.web).url + (path if path.startswith("/") else f"/api/v1/{path}")
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            response = session.request(method, url, headers=headers, timeout=PATIENCE, **options)
        body = options.get("json") or {}
        if response.ok and path in ("submissions/", "submissions/bulk/") and body and not body.get("dry_run"):
            self.desk.acknowledged.update(row["ref"] for row in body.get("rows", [body]))
        return response

    def get(self, path, status=200, **query):
        return _read(self.request("GET", path, params=query), status)

    def all(self, path, **query):
        return self.get(path, limit=1000, **query)["results"]

    def post(self, path, body=None, status=200):
        return _read(self.request("POST", path, json=body or {}), status)

    def upload(self, text, status=200):
        """A CSV of submissions, whose first column is `ref`."""
        answer = _read(self.request("POST", "imports/", files={"file": ("deals.csv", text)}), status)
        if status < 300:
            self.desk.acknowledged.update(line.split(",")[0] for line in text.splitlines()[1:])
        return answer


def _read(response, status):
    assert response.status_code == status, f"{response.url}: {response.status_code} {response.text[:2000]}"
    if response.headers.get("Content-Type") != "application/json":
        return response.content
    return response.json()["error"] if status >= 400 else response.json()
