import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from django.template import Context, Template

from assessments.common.templatetags.charts import Mark

CLOSE = datetime(2019, 7, 1, 15, 30, tzinfo=UTC)


def draw(tag, **context):
    """Parsed as XML, so that anything left unescaped fails."""
    drawn = Template("{% load charts %}{% " + tag + " %}").render(Context(context))
    assert "style" not in drawn
    return ElementTree.fromstring(f"<div>{drawn}</div>")


def daily(*values):
    return [(date(2019, 7, 1) + timedelta(offset), Decimal(value)) for offset, value in enumerate(values)]


def places(path):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d"))]


@pytest.mark.parametrize(
    "values", [["5"], ["0", "0"], ["7", "7", "7"], ["-3", "2", "-0.001"], ["1e14", "1e-8"]]
)
def test_every_point_falls_inside_its_chart(values):
    line = places(draw("line_chart lines", lines={"A": daily(*values)}).find(".//path"))
    spark = places(draw("sparkline points", points=daily(*values)).find(".//path"))
    assert len(line) >= len(spark) == len(values)
    assert all(0 <= x <= 100 and 0 <= y <= 220 for x, y in line)
    assert all(0 <= x <= 72 and 0 <= y <= 18 for x, y in spark)


def test_a_chart_of_nothing_says_so():
    assert "no history" in draw("line_chart lines", lines={"A": [(date(2019, 7, 1), None)]}).find("p").text
    assert "no market data" in draw("day_chart marks closes", marks=[], closes=CLOSE).find("p").text
    assert len(draw("sparkline points", points=[])) == 0


def test_a_chart_is_told_in_words_and_its_names_stay_text():
    chart = draw("line_chart lines title='Cargo' unit='$/t'", lines=[("<b>&", daily(400, 390, 1405))])
    assert chart.find(".//svg[@role='img']").get("aria-label") == (
        "Cargo. <b>&: from 400 on 1 Jul 2019 to 1,405 $/t on 3 Jul 2019; lowest 390, highest 1,405."
    )


def test_decades_are_thinned_without_losing_a_spike():
    chart = draw("line_chart lines", lines={"A": daily(*[10] * 5000, 50, *[10] * 5000)})
    line = places(chart.find(".//path"))
    assert len(line) < 1300
    assert min(y for _, y in line) == 8
    assert "2030" in [text.text for text in chart.iter("text")]


def test_a_held_deal_is_ringed_and_linked():
    marks = [Mark(CLOSE, Decimal(400), "bid"), Mark(CLOSE, Decimal(450), "deal", "held", "<Alder>", "/x/")]
    link = draw("day_chart marks closes", marks=marks, closes=CLOSE).find(".//a[@href='/x/']")
    assert link.find("title").text == "<Alder>"
    assert link.find("circle").get("class") == "ring"
