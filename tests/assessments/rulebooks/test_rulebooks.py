from datetime import date

import pytest

from accounts.errors import Forbidden, Refused
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.models import MethodologyVersion
from assessments.rulebooks.services.versions import adopt, record_version
from assessments.runs.services.replay import replay
from ledger.recording import act
from tests.desk import small_methodology


def variant(**changes):
    source = small_methodology().source
    for old, new in changes.values():
        source = source.replace(old, new)
    return parse_methodology(source, "variant")


def next_version(effective):
    return variant(
        version=('"2019-01"', '"2019-07"'),
        effective=("2019-01-01", effective),
        formula=("japan - freight", "japan"),
    )


def test_each_day_is_assessed_and_replayed_under_the_version_in_force_on_it(desk):
    desk.trade()
    desk.publish()
    with act(**desk.by("admin"), reason="Decided"):
        record_version(next_version("2019-07-02"))
    assert desk.run().price("netback").value == 370
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    desk.publish()
    assert desk.run().price("netback").value == 440
    assert (replay().days, replay().faults) == (2, [])


def test_a_version_cannot_reach_back_over_published_days_or_rewrite_another(desk):
    desk.trade()
    desk.publish()
    for methodology, why in (
        (next_version("2019-07-01"), "published up to 2019-07-01"),
        (next_version("2018-01-01"), "must start later"),
        (variant(name=("Small LPG", "Other")), "already on record"),
        (variant(code=('code = "small"', 'code = "rival"')), "cargo is a series of small"),
    ):
        with pytest.raises(Refused, match=why), act(**desk.by("admin"), reason="Decided"):
            record_version(methodology)


def test_a_file_can_be_mended_without_a_consultation_until_its_first_report(desk):
    desk.trade()
    assert desk.run().price("netback").value == 370
    adopt(next_version("2019-06-01"), **desk.by("admin"))
    assert desk.run().price("netback").value == 440


def test_once_it_has_published_no_version_is_adopted_without_a_consultation(desk):
    desk.trade()
    desk.publish()
    for methodology in (next_version("2019-08-01"), variant(name=("Small LPG", "Other"))):
        with pytest.raises(Refused, match="only through a consultation"):
            adopt(methodology, **desk.by("admin"))
    with pytest.raises(Refused, match="cargo is a series of small"):
        adopt(variant(code=('code = "small"', 'code = "rival"')), **desk.by("admin"))
    with pytest.raises(Forbidden):
        adopt(next_version("2019-08-01"), **desk.by("editor"))
    assert adopt(small_methodology(), **desk.by("admin")) == MethodologyVersion.objects.get()
