from django.utils import timezone
from playwright.sync_api import expect

from assessments.runs.services.replay import replay
from tests.reports.pdf.reading import words

# Only Cedar has traded the cargo, so the price rests on it once Alder's deal is out.
TRADING = """
    ref,time,source,market,kind,price,volume,start,end,buyer,seller
    C1,{day} 15:00,Cedar,cargo,deal,400,20000,{start},{end},Cedar,Birch
    C2,{day} 15:30,Cedar,cargo,deal,402,20000,{start},{end},Cedar,Damson
    C3,{day} 14:00,Cedar,cargo,offer,405,20000,{start},{end},,
    B1,{day} 10:00,Alder,barge,bid,350,,,,,
    B2,{day} 11:00,Birch,barge,offer,354,,,,,
    J1,{day} 16:00,Elm,japan,deal,440,23000,,,Elm,Fir
"""


def test_an_anomalous_deal_goes_from_entry_to_the_published_report(desk, browse, monkeypatch):
    desk.send(TRADING)
    desk.send("date,series,value\n{day},freight,70")
    monkeypatch.setattr(timezone, "now", lambda: desk.by("admin")["now"])

    reporter = browse("reporter")
    reporter.get_by_role("link", name="Enter a deal or order").click()
    typed = {"Market": "cargo", "Source": "Alder", "Price": "460", "Volume": "20kt", "Time": "16:00"}
    typed |= {"Delivery": "13-15 Jul", "Buyer": "Alder", "Seller": "Fir", "Ref": "A17"}
    for label, text in typed.items():
        reporter.get_by_label(label, exact=True).fill(text)
    reporter.keyboard.press("Enter")
    expect(reporter.get_by_text("58.00 above the day's price so far, 402.00")).to_be_visible()
    reporter.get_by_label("I have checked it").check()
    reporter.keyboard.press("Enter")
    expect(reporter.get_by_text("460 is over 5% from the mean of the other deals").first).to_be_visible()
    desk.run()

    reporter.goto("/")
    reporter.get_by_role("link", name="Query the source: Cargo, A17").click()
    reporter.get_by_label("Question").fill("Why was this done so far above the offer?")
    reporter.get_by_role("button", name="Send the query").click()
    expect(reporter.get_by_role("button", name="Record the decision")).to_have_count(0)

    source = browse("contributor")
    source.get_by_role("link", name="Why was this done").click()
    source.get_by_label("Answer").fill("It was one leg of a time swap.")
    source.get_by_role("button", name="Send the answer").click()

    editor = browse("editor")
    editor.get_by_role("link", name="Include or exclude: Cargo, A17").click()
    expect(editor.locator("#test-explanation")).to_contain_text("It was one leg of a time swap.")
    for finding in editor.get_by_label("No concern").all():
        finding.check()
    editor.locator("#test-linked").get_by_label("Concern", exact=True).check()
    editor.locator("#test-linked").get_by_role("textbox").fill("Alder admits to another leg.")
    editor.get_by_label("Exclude").check()
    editor.locator("#tests").get_by_label("Reason").fill("Part of a linked trade.")
    editor.get_by_role("button", name="Record the decision").click()
    expect(editor.get_by_text("Waiting for approval")).to_be_visible()
    expect(editor.get_by_role("button", name="Record your ruling")).to_have_count(0)

    supervisor = browse("supervisor")
    supervisor.goto(editor.url)
    supervisor.get_by_role("link", name="Sign-off", exact=True).click()
    expect(supervisor.get_by_role("button", name="Sign off this region")).to_be_disabled()

    director = browse("director")
    director.get_by_role("link", name="Approve or decline the exclusion").click()
    director.get_by_label("Approve").check()
    director.get_by_role("button", name="Record your ruling").click()
    expect(director.locator("main .heading").first).to_contain_text("Excluded")

    editor.goto("/")
    editor.get_by_role("link", name="rests on Cedar").click()
    editor.get_by_label("Your analysis").fill("Two brokers put the market at the same level.")
    editor.get_by_role("button", name="Record the analysis").click()
    editor.goto("/")
    editor.get_by_role("link", name="Gaps", exact=True).click()
    editor.get_by_label("Reason").fill("No swaps were quoted.")
    editor.get_by_role("button", name="Close all").click()

    for _ in ("asia", "europe"):
        supervisor.goto("/")
        supervisor.get_by_role("link", name="ready for you to sign").first.click()
        supervisor.get_by_role("button", name="Sign off this region").click()
        expect(supervisor.get_by_text("Signed by supervisor").first).to_be_visible()
    # No worker runs here, so the report does not follow by itself.
    supervisor.get_by_role("button", name="Publish now").click()

    pdf = supervisor.request.get(supervisor.get_by_role("link", name="PDF").first.get_attribute("href"))
    text = words(pdf.body())
    assert "Cargo cargo 11-21 Jul $/t 402.00 402.00 402.00" in text
    assert "Cargo Deal 13-15 Jul 20,000 t 460.00 $/t Far from the day's other deals" in text
    assert text.index("Netback netback") < text.index("Asia Prices At 17:00") < text.index("Japan japan")
    assert "Swap Jul 19, Aug 19 No swaps were quoted." in text
    assert "Signed off: Asia" in text and "Signed off: Europe" in text
    for confidential in ("Alder", "A17", "time swap", "linked trade", "Two brokers"):
        assert confidential not in text
    assert replay().faults == []
