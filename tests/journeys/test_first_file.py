"""A back office sends its first files."""

import json
import os
import subprocess

import pytest
from django.utils import timezone

from accounts.tokens import issue_token
from assessments.methodologies import builtin_catalogue
from assessments.rulebooks.services.versions import adopt
from assessments.submissions.models import Submission
from tests.desk import DAY
from tests.pricedesk.test_docs import blocks


@pytest.mark.slow
def test_the_contributors_guide_runs_as_written(live_server, desk, tmp_path):
    adopt(builtin_catalogue().in_force("intl-lpg", DAY), **desk.by("admin"))
    user = desk.users["contributor"]
    _, token = issue_token(user, "Back office", actor=user, now=timezone.now())
    script = "".join(blocks("docs/roles/contributor.md", "sh"))
    env = os.environ | {"DESK": live_server.url, "TOKEN": token}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    receipts = [json.loads(line) for line in done.stdout.splitlines()[:4]]
    assert [[each[key] for key in ("stored", "new", "amended", "unchanged")] for each in receipts] == [
        [False, 1, 0, 0],
        [True, 1, 0, 0],
        [True, 0, 0, 1],
        [True, 0, 1, 0],
    ]
    deal = Submission.objects.get()
    assert (deal.ref, deal.market, str(deal.price), deal.revision) == (
        "T-1",
        "propane-cif-ara-large",
        "403.75",
        3,
    )
    assert deal.withdrawn


def test_two_files_are_sent_at_once_and_confirmed_in_turn(browse):
    row = "ref,time,market,kind,price\n{},2019-07-01 10:00,barge,bid,351\n"
    files = [
        {"name": f"{ref}.csv", "mimeType": "text/csv", "buffer": row.format(ref).encode()} for ref in "AB"
    ]
    page = browse("contributor")
    page.goto("/imports/upload/")
    page.get_by_label("Files").set_input_files(files)
    with page.expect_response(lambda response: response.status == 204):
        page.get_by_role("button", name="Preview").click()
    for name in ("A.csv", "B.csv"):
        page.get_by_role("heading", name=f"Preview of {name}").wait_for()
        page.get_by_role("button", name="Import the submissions").click()
    page.wait_for_url("/imports/")
    assert sorted(Submission.objects.values_list("ref", flat=True)) == ["A", "B"]
