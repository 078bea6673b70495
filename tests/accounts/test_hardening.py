import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from django.db import connection
from django.utils import timezone

from accounts import limits
from pricedesk import home
from tests.conftest import ROOT, environment

NOW = datetime(2019, 7, 1, 12, 0, 45, tzinfo=UTC)

# One process for all that needs a fresh one, since starting it is most of the cost.
PRODUCTION = """
import sys, django
from django.conf import settings
from django.core.management import call_command
import pricedesk.wsgi, assessments.submissions.commands, compliance.evidence.commands.record
print([name for name in ("rest_framework", "drf_spectacular", "django_filters") if name in sys.modules])
print(settings.SECRET_KEY)
call_command("check", deploy=True, fail_level="WARNING")
"""


def test_production_settings_pass_the_deployment_check_with_a_key_made_for_the_wsgi_process(tmp_path):
    env = environment(tmp_path / "desk") | {"PRICEDESK_URL": "https://desk.example.com"}
    done = subprocess.run(
        [sys.executable, "-c", PRODUCTION], env=env, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    loaded_for_commands, key, verdict = done.stdout.splitlines()
    assert loaded_for_commands == "[]"
    assert verdict == "System check identified no issues (0 silenced)."
    kept = tmp_path / "desk" / "keys" / "secret.key"
    assert (kept.read_text(), kept.stat().st_mode & 0o777) == (key, 0o600)


def test_workers_that_start_together_share_one_key(tmp_path):
    def start(_):
        home.prepare(tmp_path)
        return home.secret_key(tmp_path)

    with ThreadPoolExecutor(8) as workers:
        [key] = set(workers.map(start, range(8)))
    assert len(key) >= 50


def test_responses_carry_a_policy_that_no_template_breaks(db, client):
    for path in ("/sign-in/", "/nothing/", "/api/v1/me/", "/static/icon.svg"):
        policy = client.get(path)["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        assert "unsafe" not in policy
    inline = re.compile(r"<style|\s(?:style|on[a-z]+)=[\"']|<script(?![^>]*\ssrc=)|\ssrc=[\"'](?:https?:)?//")
    assert [
        path.name for path in (ROOT / "templates").rglob("*.html") if inline.search(path.read_text())
    ] == []


def test_pages_are_paced_by_user_and_signing_in_by_address(desk, client, visit, settings, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    settings.RATE_LIMITS = {"sign-in": 1, "public": 3, "pages": 1}
    assert [client.post("/sign-in/").status_code for _ in range(2)] == [200, 429]
    assert [client.get("/sign-in/").status_code for _ in range(2)] == [200, 429]
    assert client.get("/sign-in/", REMOTE_ADDR="192.0.2.1").status_code == 200
    assert client.get("/healthz").status_code == 200
    assert visit("editor").get("/account/").status_code == visit("admin").get("/account/").status_code == 200
    assert client.get("/account/")["Retry-After"] == "15"
    assert limits.seconds_to_wait("pages", desk.users["admin"].pk, NOW + timedelta(seconds=15)) == 0


def test_separate_connections_share_one_count(db, settings, tmp_path):
    settings.PRICEDESK_HOME, settings.RATE_LIMITS = tmp_path, {"api": 25}

    def apart(work, *arguments):
        try:
            return work(*arguments)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as workers:
        waits = list(workers.map(lambda _: apart(limits.seconds_to_wait, "api", 1, NOW), range(40)))
        # On PostgreSQL those counts were committed, so this also clears up after them.
        workers.submit(apart, limits.prune, NOW + timedelta(hours=1)).result()
    assert (waits.count(0), limits.seconds_to_wait("api", 1, NOW)) == (25, 0)
    limits.note_token_use(7, NOW)
    limits.prune(NOW + timedelta(hours=1))
    assert limits.last_uses([7, 8]) == {7: NOW.replace(second=0)}
