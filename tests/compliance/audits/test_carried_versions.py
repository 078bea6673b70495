from datetime import date

from compliance.consultations.services import drafting
from tests.compliance.audits.support import control
from tests.compliance.consultations import support as s


def test_a_version_that_carries_an_earlier_decision_was_consulted_on_and_is_in_force(desk):
    desk.trade()
    desk.publish()
    later = s.drafted(desk, effective=date(2019, 10, 1))
    s.back_test(desk, later)
    rows = [s.announced(desk, later), s.announced(desk, s.drafted(desk, s.RENAME))]
    s.decided(desk, s.closed(desk, rows[0]))
    s.decided(desk, drafting.save_draft(rows[1], rows[1].draft.source, **desk.by("editor")))
    desk.go_to(date(2019, 10, 1))
    desk.trade()
    desk.publish()
    assert s.latest() == "2019-10-01"
    for name in ("consultation", "methodology-in-force"):
        result = control(desk, name)
        assert result["checked"] and not result["findings"]
