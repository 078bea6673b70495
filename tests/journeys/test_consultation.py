from datetime import date

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from compliance.consultations.services.backtests import run_waiting
from compliance.consultations.tasks import advance_consultations
from tests.reports.pdf.reading import words


@pytest.mark.parametrize("role", ["editor", "admin"])
def test_a_change_goes_from_informal_review_to_its_published_comments(
    desk, browse, monkeypatch, settings, role
):
    desk.trade()
    desk.publish()
    # Three weeks pass, so the server keeps the desk's time and its sessions last.
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    settings.SESSION_COOKIE_AGE = 90 * 86400

    proposer = browse(role)
    proposer.goto("/proposals/")
    proposer.get_by_label("Title").fill("Port costs in the netback")
    proposer.get_by_label("To apply from").fill("2019-09-01")
    proposer.get_by_role("button", name="Begin").click()
    draft = proposer.get_by_label("The draft", exact=True)
    draft.fill(draft.input_value().replace('"japan - freight"', '"japan - freight - 5"'))
    proposer.get_by_role("button", name="Save the draft").click()
    expect(proposer.get_by_text("It changes the rules of netback.")).to_be_visible()

    proposer.get_by_role("link", name="Back-test").click()
    proposer.get_by_role("button", name="Run the back-test").click()
    expect(proposer.get_by_role("progressbar")).to_be_visible()
    run_waiting(clock=timezone.now)
    expect(proposer.get_by_role("row", name="Netback")).to_contain_text("-5.00", timeout=20_000)

    proposer.get_by_role("link", name="Overview").click()
    proposer.get_by_label("Informal review").fill("Three traders say that port costs matter.")
    proposer.get_by_label("What would change").fill("The netback falls by $5/t of port costs.")
    proposer.get_by_label("Rationale").fill("Sellers bear them.")
    proposer.get_by_role("button", name="Save", exact=True).click()
    proposer.get_by_role("button", name="Send to the directors").click()
    expect(proposer.get_by_text("It has gone to the directors.")).to_be_visible()

    director = browse("director")
    director.get_by_role("link", name="approve the proposal").click()
    director.get_by_role("button", name="Approve").click()
    expect(director.get_by_text("Your approval is recorded.")).to_be_visible()
    advance_consultations()

    visitor = browse()
    for name, text, confidential in (("Ana", "S&P <b> agrees.", False), ("Bo", "It costs us dear.", True)):
        visitor.goto("/consultations/")
        visitor.get_by_role("link", name="Port costs in the netback").click()
        visitor.get_by_label("Name", exact=True).fill(name)
        visitor.get_by_label("Comment", exact=True).fill(text)
        visitor.get_by_label("Keep it confidential").set_checked(confidential)
        visitor.get_by_role("button", name="Send the comment").click()
        expect(visitor.get_by_text("Its receipt number is")).to_be_visible()

    desk.go_to(date(2019, 7, 23))
    advance_consultations()
    proposer.goto("/")
    proposer.get_by_role("link", name="respond to 2 comments, and propose").click()
    proposer.get_by_role("link", name="2 comments").click()
    for response in ("Thank you.", "We weighed your costs."):
        card = proposer.get_by_role("article").first
        card.get_by_label("Response").fill(response)
        with proposer.expect_navigation():
            card.get_by_role("button", name="Save the response").click()
    proposer.get_by_role("link", name="Overview").click()
    proposer.get_by_label("Adopt the draft").check()
    proposer.get_by_label("Reasons").fill("The market supports it.")
    proposer.get_by_role("button", name="Send the decision").click()
    expect(proposer.get_by_text("The decision has gone to the directors.")).to_be_visible()
    director.reload()
    director.get_by_role("button", name="Approve").click()
    expect(director.get_by_text("Your approval is recorded.")).to_be_visible()
    publisher = proposer if role == "admin" else director
    publisher.reload()
    publisher.get_by_role("button", name="Publish the decision").click()
    expect(publisher.get_by_text("The decision is published.")).to_be_visible()

    visitor.goto("/consultations/")
    visitor.get_by_role("link", name="Port costs in the netback").click()
    pdf = visitor.request.get(visitor.get_by_role("link", name="PDF").first.get_attribute("href")).body()
    for text in (visitor.get_by_role("article").inner_text(), words(pdf)):
        assert all(
            part in text for part in ("S&P <b> agrees.", "Thank you.", "applies from 1 September 2019")
        )
        assert not any(part in text for part in ("costs us dear", "weighed your costs", "Three traders"))
    visitor.get_by_role("link", name="2019-09", exact=True).click()
    expect(visitor.get_by_role("heading", level=1)).to_have_text("Small LPG, version 2019-09")
