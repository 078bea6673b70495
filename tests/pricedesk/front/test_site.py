import re
from datetime import UTC, date, datetime

from django.utils import timezone
from icalendar import Calendar

from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import Closure
from assessments.rulebooks.services.calendars import set_closure
from ledger.checkpoints import latest_checkpoint
from ledger.notes import Verifier, open_checkpoint
from pricedesk.front.publication_calendar import next_closes
from tests.compliance.consultations import support as proposals
from tests.compliance.corrections.support import correct, field, publish_days


def test_a_visitor_gets_the_front_page_and_can_follow_all_its_navigation(desk, client, visit, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    assert "No consultation is open" in client.get("/").text
    proposals.announced(desk)
    publish_days(desk)
    correct(desk, "japan", field(desk, "J1", "price", "444"))
    page = client.get("/").text
    assert all(words in page for words in ("Small LPG", "close on 22 July 2019", "Correction: Japan"))
    links = re.findall(r'href="([^"]+)"', page[page.index("<nav") : page.index("</nav>")])
    assert {"/methodologies/", "/consultations/", "/notices/", "/calendars/", "/checkpoint/"} < set(links)
    assert {client.get(link).status_code for link in links} == {200}
    corrections = client.get("/notices/corrections/").text
    assert "Correction: Japan" in corrections and "Port costs" not in corrections
    assert corrections.count("aria-current") == 1

    note, key = client.get("/checkpoint.txt").text, client.get("/verifier-key.txt").text
    assert open_checkpoint(note, [Verifier.parse(key.strip())]).size == latest_checkpoint().size
    assert "Latest prices" in visit("subscriber").get("/").text


def test_the_calendar_file_has_closures_and_announced_dates_and_only_an_admin_changes_it(
    desk, client, monkeypatch
):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    name = "Żałoba; 東京, S&P <b>\nEND:VEVENT " + "long " * 30 + "day"
    set_closure(desk_catalogue(), "england", date(2019, 7, 5), closed=True, reason=name, **desk.by("admin"))
    set_closure(
        desk_catalogue(), "england", date(2019, 8, 26), closed=False, reason="Open", **desk.by("admin")
    )
    proposals.announced(desk)

    def events(**query):
        book = Calendar.from_ical(client.get("/calendar.ics", query).content)
        return {event.decoded("dtstart"): str(event["summary"]) for event in book.walk("vevent")}

    found = events()
    assert found[date(2019, 7, 5)] == "England closed: " + name.replace("\n", " ")
    assert found[proposals.CLOSES] == "Comments close: Port costs in the netback"
    assert date(2019, 12, 25) in found and date(2019, 8, 26) not in found
    assert proposals.CLOSES not in events(calendar="england")
    assert client.get("/calendar.ics", {"calendar": "\0"}).status_code == 404

    change = {"calendar": "england", "day": "2019-07-09", "change": "close", "reason": "Mine"}
    assert client.post("/calendars/", change).status_code == 403
    assert not Closure.objects.filter(name="Mine").exists()
    # After Singapore's close on Thursday, with Friday closed.
    closes = next_closes(desk_catalogue(), datetime(2019, 7, 4, 12, tzinfo=UTC))
    assert [(c.region, f"{c.at:%d %H:%M}") for c in closes] == [("Europe", "04 16:30"), ("Asia", "08 17:00")]
