import zipfile

from django.utils import timezone
from playwright.sync_api import expect

from compliance.audits.services.requests import run_waiting
from tests.desk import DAY


def test_an_officer_runs_an_audit_resolves_a_finding_and_downloads_a_pack(desk, browse):
    desk.trade()
    desk.publish()

    page = browse("compliance")
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Controls").click()
    page.get_by_label("From", exact=True).fill(str(DAY))
    page.get_by_label("To", exact=True).fill(str(DAY))
    page.get_by_role("button", name="Run an audit").click()
    expect(page.get_by_text("waiting for a worker")).to_be_visible()
    run_waiting(clock=timezone.now)

    # The page brings in the results by itself.
    breach = page.locator("#source-standards tr", has_text="Cedar had data counted")
    expect(breach).to_be_visible(timeout=20_000)
    expect(page.locator(".controls tr", has_text="Published prices recompute")).to_contain_text("Pass")
    breach.get_by_role("link", name="Finding").click()
    page.get_by_label("Resolution").fill("Cedar's switchboard has now confirmed its contact.")
    page.get_by_role("button", name="Resolve").click()
    expect(page.locator("#state")).to_have_text("Resolved")

    page.goto("/controls/")
    page.get_by_role("navigation", name="Controls").get_by_role("link", name="Evidence packs").click()
    page.get_by_label("Purpose").fill("For the yearly audit.")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the pack").click()
    with zipfile.ZipFile(download.value.path()) as pack:
        assert any(pack.read(name).startswith(b"%PDF") for name in pack.namelist())
