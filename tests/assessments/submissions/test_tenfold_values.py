"""A value that looks like a slipped decimal point is queried before it is stored."""

from decimal import Decimal

import pytest

from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError
from assessments.runs.models import Price
from assessments.submissions.models import Value
from assessments.submissions.services.imports import saved_layout
from pricedesk.cli import main
from tests.assessments.submissions.pages import form_with, words
from tests.assessments.submissions.test_uploads import confirm, upload

HEAD = "date,series,value\n"
SLIP = HEAD + "2019-07-01,freight,705\n"


@pytest.fixture
def freight(desk):
    desk.send(HEAD + "2019-06-28,freight,70")
    return lambda: list(Value.objects.order_by("day").values_list("value", flat=True))


@pytest.mark.parametrize(
    ("value", "factor"),
    [("685", "ten times"), ("7200", "a hundred times"), ("6.9", "a tenth of"), ("0.705", "a hundredth of")],
)
def test_each_factor_is_named(desk, freight, value, factor):
    with pytest.raises(IntakeError, match=f"about {factor} its last value, 70 on 28 June 2019"):
        desk.send(SLIP.replace("705", value))
    assert freight() == [70]


@pytest.mark.parametrize("value", ["140", "30", "0"])
def test_a_large_move_is_not_queried(desk, freight, value):
    desk.send(SLIP.replace("705", value))
    assert freight() == [70, Decimal(value)]


def test_a_slip_inside_a_history_is_queried_and_the_row_after_it_is_not(desk):
    with pytest.raises(IntakeError) as caught:
        desk.send(HEAD + "2019-06-28,freight,72\n2019-06-27,freight,710\n2019-06-26,freight,70")
    assert str(caught.value).count("its last value") == 1
    assert "710 on 27 June" in str(caught.value)


def test_an_amendment_is_compared_with_the_value_that_it_replaces_if_there_is_no_earlier(desk, freight):
    with pytest.raises(IntakeError, match="ten times"):
        desk.send(HEAD + "2019-06-28,freight,700")


def test_a_series_that_crosses_zero_may_move_tenfold_near_it(desk):
    desk.send(HEAD + "2019-06-26,freight,-0.2\n2019-06-27,freight,0.3\n2019-06-28,freight,3")
    assert Value.objects.count() == 3


def test_history_is_compared_with_the_published_price(desk):
    desk.trade()
    desk.publish()
    price = Price.objects.filter(series="cargo").first()
    with pytest.raises(IntakeError, match="ten times"):
        desk.send(f"{HEAD}2019-07-02,cargo,{price.value * 10}")


def test_the_sheet_keeps_what_was_typed_and_a_tick_covers_only_that_figure(freight, visit):
    client, url = visit("reporter"), "/values/?day=2019-07-01"
    page = client.post(
        url, form_with(client.get(url), "seen") | {"value.freight.": "705", "provider": "Broker"}
    )
    assert "Freight is 705 on 1 July 2019: about ten times" in words(page)
    ticked = form_with(page, "seen") | {"confirmed": page.context["to_confirm"][0]}
    assert "a hundred times" in words(client.post(url, ticked | {"value.freight.": "7050"}))
    assert freight() == [70]
    client.post(url, ticked)
    assert freight() == [70, 705]


def test_an_upload_has_a_button_whose_answer_is_not_saved(freight, visit):
    client = visit("reporter")
    url, page = upload(client, SLIP, sender="Birch")
    assert "about ten times" in words(page)
    assert "I have checked these values" in words(page)
    page = client.post(url, form_with(page, "map") | {"remedy": page.context["problems"][-1][1][0][1]})
    assert "about ten times" in words(page)
    confirm(client, url, page)
    assert (freight(), saved_layout("Birch")) == ([70, 705], Layout())


def test_the_api_asks_too(freight, api):
    body = {"provider": "Broker", "rows": [{"date": "2019-07-01", "series": "freight", "value": "705"}]}
    for dry_run in (True, False):
        refusal = str(api("reporter").post("values/", body | {"dry_run": dry_run}, 422))
        assert "ten times" in refusal
        assert '"confirmed": true' in refusal
    assert freight() == [70]
    api("reporter").post("values/", body | {"confirmed": True})
    assert freight() == [70, 705]


def test_the_command_asks_too(freight, tmp_path, capsys):
    (tmp_path / "v.csv").write_text(SLIP)
    command = ["import", str(tmp_path / "v.csv"), "--as", "reporter"]
    assert main(command) == 2
    assert "--answer tenfold-values=real" in capsys.readouterr().err
    assert freight() == [70]
    assert main([*command, "--answer", "tenfold-values=real"]) == 0
    assert freight() == [70, 705]


def test_a_confirmation_does_not_pass_to_a_mended_file(freight, visit):
    client = visit("reporter")
    url, page = upload(client, SLIP + "2019-07-02,freight,x")
    page = client.post(url, form_with(page, "map") | {"answer": "tenfold-values=real"})
    _, page = upload(
        client, SLIP, answer="tenfold-values=real", replaces=form_with(page, "replaces")["replaces"]
    )
    assert "I have checked these values" in words(page)
