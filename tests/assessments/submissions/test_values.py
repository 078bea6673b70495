from datetime import date

from assessments.core.catalogue import Catalogue
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.versions import adopt
from assessments.submissions.models import Value
from assessments.submissions.services.due_values import values_due
from tests.assessments.submissions.pages import NASTY, form_with, limit, words
from tests.desk import small_methodology

SHEET = "/values/?day=2019-07-01"
POSTED = """
code = "posted"
version = "1"
name = "Posted prices"
effective = 2019-01-01
rationale = "As announced."
regions = { europe = "Europe" }

[defaults]
unit = "usd/t"
region = "europe"
zone = "Europe/London"
timestamp = "16:30"
calendar = "england"

[series.posted]
name = "Posted"
method = "announced"
periods = { months = 1 }

[series.hire]
name = "Hire"
method = "reference"
max_age = 10
"""


def with_posted_prices(desk):
    version = parse_methodology(POSTED, "posted")
    adopt(version, **desk.by("admin"))
    return Catalogue([small_methodology(), version])


def test_each_value_is_missing_due_expiring_or_standing_as_the_engine_reads_it(desk):
    catalogue = with_posted_prices(desk)
    desk.send("""
        date,series,value,period
        2019-07-01,freight,70,
        2019-07-01,hire,9,
        2019-06-27,posted,375,2019-07
    """)

    def states(month, day):
        due = values_due(catalogue, date(2019, month, day))
        return {f"{line.series.code} {line.period or ''}".strip(): line.state for line in due}

    assert states(7, 1) == {"freight": "entered", "hire": "entered", "posted 2019-07": "holds"}
    assert [states(7, day)["freight"] for day in (2, 5, 7, 8)] == ["due", "expiring", "closed", "missing"]
    assert [states(7, day)["hire"] for day in (2, 8, 11, 12)] == ["holds", "due", "expiring", "missing"]
    assert (states(7, 29)["posted 2019-08"], states(8, 1)["posted 2019-08"]) == ("optional", "missing")


def test_a_yearly_figure_is_due_again_after_a_year(desk):
    adopt(builtin_catalogue().versions("intl-lpg")[-1], **desk.by("admin"))
    desk.send("date,series,value\n2019-07-01,logistics-plock,190")
    sheets = (values_due(desk_catalogue(), date(2020, 7, day)) for day in (1, 2))
    states = [line.state for sheet in sheets for line in sheet if line.series.code == "logistics-plock"]
    assert states == ["holds", "due"]


def test_the_sheet_stores_all_of_its_values_or_none_each_with_its_source(desk, visit):
    with_posted_prices(desk)
    client = visit("reporter")
    form = form_with(client.get(SHEET), "seen")
    assert "Type at least one value" in words(client.post(SHEET, form))
    form |= {"value.freight.": "$70.50", "value.posted.2019-07": "375", "source.posted.2019-07": "Producer"}
    assert "Say where it came from" in words(client.post(SHEET, form))
    form |= {"provider": "Broker", "series": "posted", "period": "Sep", "value.other": "390"}
    assert "makes this price itself" in words(client.post(SHEET, form | {"series": "cargo", "period": ""}))
    for nasty in NASTY:
        assert client.post(SHEET, dict.fromkeys(form, nasty)).status_code == 200
    assert client.post("/values/?day=soon", form).status_code == 200
    assert not Value.objects.exists()

    page = client.post(SHEET, form, follow=True)
    assert "Saved: 3 new" in words(page)
    assert {(row.series, row.period, str(row.value), row.provider) for row in Value.objects.all()} == {
        ("freight", "", "70.50", "Broker"),
        ("posted", "2019-07", "375", "Producer"),
        ("posted", "2019-09", "390", "Broker"),
    }
    assert "3 unchanged" in words(client.post(SHEET, form, follow=True))
    assert "since you opened the sheet" in words(client.post(SHEET, form | {"value.freight.": "71"}))
    page = client.post(SHEET, form_with(page, "seen") | {"value.freight.": "105"}, follow=True)
    assert "Check Freight: 105 is far from the last value, 70.50" in words(page)
    assert [row.series for row in client.get("/values/all/?q=producer").context["page"]] == ["posted"]
    assert "<svg" in client.get("/values/all/?series=freight").text


def test_values_are_read_and_entered_only_within_a_person_s_markets(desk, visit):
    desk.trade()
    assert 'name="value.freight."' not in visit("auditor").get(SHEET).text
    limit(desk, "reporter", "small/asia")
    client = visit("reporter")
    assert "read no reference value" in words(client.get(SHEET))
    assert "no values yet" in words(client.get("/values/all/"))
    client.post(SHEET, {"seen": 10**6, "series": "freight", "value.other": "1", "provider": "Broker"})
    assert Value.objects.get().value == 70
