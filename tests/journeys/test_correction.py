from playwright.sync_api import expect

from assessments.runs.services.replay import replay
from tests.compliance.corrections.support import NEXT, publish_days
from tests.desk import DAY
from tests.reports.pdf.reading import words


def test_a_mistyped_deal_goes_from_request_to_public_notice(desk, browse):
    publish_days(desk, DAY, NEXT)

    reporter = browse("reporter")
    reporter.goto(f"/board/small/{DAY}/")
    reporter.get_by_role("link", name="Cargo", exact=True).click()
    price = reporter.url
    reporter.get_by_role("link", name="Request a correction").click()
    reporter.get_by_role("link", name="A submission").click()
    reporter.get_by_label("Submission", exact=True).select_option(label="15:30 deal at 402, Cedar C2")
    reporter.get_by_label("It should have said").fill("406")
    reporter.get_by_label("A typing mistake").check()
    reporter.get_by_label("What went wrong").fill("Cedar's recap says 406.")
    reporter.get_by_role("button", name="Request correction").click()
    expect(reporter.locator("#impact")).to_contain_text("would change 3 prices on 2 days")
    expect(reporter.get_by_role("button", name="Approve")).to_have_count(0)

    editor = browse("editor")
    editor.get_by_role("link", name="is yours to approve").click()
    expect(editor.locator("#impact tr").last).to_contain_text("404.00")
    editor.get_by_role("button", name="Approve").click()
    expect(editor.get_by_text("An admin must now publish it.")).to_be_visible()

    visitor = browse()
    visitor.goto("/notices/")
    expect(visitor.get_by_text("No notice has been issued yet.")).to_be_visible()

    admin = browse("admin")
    admin.get_by_role("link", name="is yours to publish").click()
    admin.get_by_role("button", name="Publish correction").click()
    expect(admin.locator("#impact")).to_contain_text("changed 3 prices on 2 days")

    visitor.reload()
    visitor.get_by_role("link", name="Correction: Cargo").click()
    expect(visitor.locator("main")).to_contain_text("corrected from 402.00 to 406.00")
    expect(visitor.locator("main")).not_to_contain_text("Cedar")
    pdf = visitor.request.get(visitor.get_by_role("link", name="PDF").get_attribute("href"))
    assert "Cargo, month to date" in words(pdf.body())

    reporter.goto(price)
    expect(reporter.locator("#revisions tbody tr")).to_contain_text(["406.00", "402.00"])
    assert replay().faults == []
