import io
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assessments.core.periods import Period
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from reports.feeds.services.averages import monthly_averages
from tests.compliance.corrections.support import NEXT, correct, field, figure, publish_days
from tests.desk import DAY, small_methodology


def averages(code, period=None):
    series = small_methodology().series[code]
    return monthly_averages(desk_catalogue(), "small", [series], date(2019, 1, 1), date(2019, 12, 1), period)


def month_to_date():
    return Price.objects.current().filter(series="cargo-avg").latest("day").value


def test_an_average_agrees_with_the_published_one_through_gaps_history_and_corrections(desk, visit):
    # The 6th is a Saturday, which the published average passes over too.
    desk.send("date,series,value\n2019-06-28,cargo,390\n2019-07-01,cargo,400.01\n2019-07-06,cargo,900")
    publish_days(desk, date(2019, 7, 3), date(2019, 7, 8))
    june, july = averages("cargo")
    assert (june.value, june.complete) == (390, True)
    assert (july.value, july.total) == (month_to_date(), Decimal("1204.01")) and july.value == Decimal(
        "401.34"
    )
    assert ([day.day for day in july.days], [day.day for day in july.missing]) == ([1, 3, 8], [2, 4, 5])
    assert (july.imported, july.corrected, july.complete) == (1, False, False)

    correct(desk, "cargo", figure("405", "407"), day=date(2019, 7, 3))
    july = averages("cargo")[1]
    assert (july.value, july.corrected) == (month_to_date(), True) and july.value == Decimal("402.67")
    client = visit("subscriber")
    assert all(words in client.get("/averages/cargo/").text for words in ("402.67", "3 of 6", "+12.67"))
    assert [row["value"] for row in client.get("/averages/cargo.json?start=2019-07").json()] == ["402.67"]
    assert [row["series"] for row in client.get("/averages.json?month=2019-06").json()] == ["cargo"]
    history = client.get("/downloads/cargo.json?end=2019-07-03&start=2019-07-01").json()
    assert [(row["value"], row["origin"]) for row in history] == [
        ("400.01", "imported"),
        ("406.00", "published"),
    ]


def test_the_second_month_does_not_stand_in_for_a_front_month_that_was_not_assessed(desk):
    for day, quotes in ((DAY, {7: 400, 8: 410}), (NEXT, {8: 420})):
        desk.go_to(day)
        rows = (f"{day}-{m},{day} 15:00,Alder,swap,indication,{p},2019-0{m}" for m, p in quotes.items())
        desk.send("ref,time,source,market,kind,price,period\n" + "\n".join(rows))
        desk.publish()
    [front], [august] = averages("swap"), averages("swap", Period.month(2019, 8))
    assert (front.value, front.missing, august.value, august.missing) == (400, [NEXT], 415, [])


def test_the_pro_rating_gives_each_day_and_its_means_and_follows_a_correction(desk, visit):
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "C3,{day} 15:10,Elm,cargo,deal,405,20000,2019-07-20,2019-07-21,Elm,Fir"
    )
    desk.publish()
    client, address = visit("subscriber"), f"/reports/small/{DAY}/pro-rating"

    def sheet():
        header, *rows = openpyxl.load_workbook(
            io.BytesIO(client.get(f"{address}.xlsx").content)
        ).active.values
        return [dict(zip(header, row, strict=True)) for row in rows]

    *days, mean, published = sheet()
    assert [row["delivery_day"].date() for row in days] == [DAY + timedelta(n) for n in range(10, 21)]
    assert {row["origin"] for row in days} == {"Latest deal", "Nearest day, along the curve"}
    assert mean["low"] == round(sum(row["low"] for row in days) / 11, 8)
    assert published["low"] == round(mean["low"], 2) == 403.09
    correct(desk, "cargo", field(desk, "C3", "price", "404"))
    *days, mean, published = sheet()
    assert (days[-1]["high"], published["value"], published["revision"]) == (404, 402.73, 2)
    assert "402.73" in client.get(f"{address}/").text
    assert client.get(f"/reports/small/{NEXT}/pro-rating/").status_code == 404


def test_the_pages_ask_no_more_of_more_rows_and_survive_any_query(desk, visit):
    client, counts = visit("subscriber"), []
    assert "No price has been published yet" in client.get("/averages/").text
    assert "No price has been published yet" in client.get("/averages/swap/").text
    pages = ("/averages/", "/averages/cargo/", "/downloads/?format=csv")
    for day in (DAY, date(2019, 8, 1)):
        publish_days(desk, day)
        with CaptureQueriesContext(connection) as queries:
            assert all(client.get(page).getvalue() for page in pages)
        counts.append(len(queries))
    assert counts[0] == counts[1]
    names = ("q", "month", "start", "end", "period", "since", "known_at", "series", "methodology", "calendar")
    for page in ("/averages/", "/averages.csv", "/averages/swap/", "/downloads/", "/downloads/swap.csv"):
        for junk in ("<b>\0", "9" * 20_000, "0001-01", "9999-12-31T23:59-23:00", "1900-01", "2199-12"):
            response = client.get(page, dict.fromkeys(names, junk) | {"format": "csv"})
            assert response.status_code in (200, 400) and b"<b>\0" not in response.getvalue()


def test_a_series_that_is_already_an_average_is_not_averaged_again(desk, visit):
    desk.send("date,series,value\n2019-07-01,cargo,380")
    publish_days(desk, date(2019, 7, 2), date(2019, 7, 3))
    daily = Price.objects.filter(series="cargo-avg").order_by("day").values_list("value", flat=True)
    assert len(set(daily)) == 2
    [of_prices], [of_averages] = averages("cargo"), averages("cargo-avg")
    assert of_averages.value == of_prices.value == month_to_date()
    assert (of_averages.days, of_averages.missing) == ([date(2019, 7, 3)], [])
    assert "As on 3 Jul" in visit("subscriber").get("/averages/").text
