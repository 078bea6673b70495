"""Every control, in the order in which an audit reports them."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from accounts.errors import Refused
from assessments.core.errors import suggest
from compliance.audits.controls import data, oversight, people, prices, record, rulebook
from compliance.audits.controls.window import Checks, Issue, Window

REFERENCES = "Paragraph numbers are those of Annex II of Regulation (EU) 2016/1011."
CAVEAT = "An audit is evidence for an auditor. It does not certify compliance."
# These read the whole record whatever the period. The longest comes first.
WHOLE_RECORD = ("record-intact", "retention")


class Control(NamedTuple):
    """`daily` is called for each edition, `span` for each span of days, and `whole` once for the period.

    What `span` finds must not depend on where the period is cut.
    """

    id: str
    title: str
    reference: str
    daily: Callable[[Issue], Checks] | None = None
    whole: Callable[[Window], Checks] | None = None
    span: Callable[[Window], Checks] | None = None


CONTROLS = (
    Control(
        "methodology-in-force",
        "Prices follow the public version in force",
        "1-3",
        prices.methodology_in_force,
    ),
    Control("data-threshold", "Minimum data and fallbacks are stated", "1(d), 1(e)", prices.data_threshold),
    Control(
        "single-source", "Single-source prices are analysed", "1(g); intl-lpg guide", prices.single_source
    ),
    Control("influence", "No one source pushed a price", "1(g), 8(d)", prices.influence),
    Control(
        "consultation", "Changes are consulted on", "4; asia-lpg guide art. 15", whole=rulebook.consultation
    ),
    Control(
        "annual-review", "Methodologies are reviewed yearly", "5; both guides", whole=rulebook.annual_review
    ),
    Control("data-hierarchy", "Departures from deals have reasons", "6(b)", prices.data_hierarchy),
    Control("arms-length", "Counted deals are at arm's length", "6(c)", data.arms_length),
    Control("exclusions", "Held data is decided", "6(d), 10(c)", data.exclusions),
    Control(
        "source-standards",
        "Sources are verified",
        "6(f), 8(a)-(c); asia-lpg guide art. 6, 7",
        data.sources_counted,
        data.suspensions,
    ),
    Control("rationale", "Prices are published with a rationale", "7", prices.rationale),
    Control(
        "surveillance",
        "Alerts and reports of pressure are closed in time",
        "8(d)",
        whole=oversight.surveillance,
    ),
    Control(
        "assessor-authority",
        "Assessors are authorised and have deputies",
        "9(a), 9(c)",
        span=people.assessor_authority,
    ),
    Control("schedule", "Reports are out on time", "9(b)", span=rulebook.schedule),
    Control(
        "sign-off", "A supervisor signs off before release", "9(d); asia-lpg guide art. 8, 9", people.sign_off
    ),
    Control(
        "spot-checks",
        "Spot checks and simulations are held",
        "1(b); asia-lpg guide art. 10, 11",
        whole=oversight.spot_checks,
    ),
    Control("record-intact", "The ledger verifies", "10", whole=record.record_intact),
    Control("replay", "Published prices recompute", "10, 11", record.replay, span=record.replay_unissued),
    Control("retention", "Five years of records are kept", "11", whole=record.retention),
    Control(
        "conflicts",
        "Interests are declared and respected",
        "12, 15; intl-lpg guide",
        whole=people.declarations,
        span=people.conflicts,
    ),
    Control("separation", "Duties are kept apart", "13, 14", whole=people.separation),
    Control(
        "complaints", "Complaints are answered in time and independently", "16", whole=oversight.complaints
    ),
    Control(
        "corrections",
        "Corrections have a ground, an approver and a notice",
        "17; both guides",
        whole=rulebook.corrections,
    ),
    Control(
        "external-audit",
        "An external audit is held and published yearly",
        "18",
        whole=oversight.external_audit,
    ),
)


def chosen(ids: Collection[str]) -> list[Control]:
    """These controls, or with no ids every one."""
    known = [control.id for control in CONTROLS]
    for name in ids:
        if name not in known:
            raise Refused(f"There is no control '{name}'.{suggest(name, known)} Known: {', '.join(known)}.")
    return [control for control in CONTROLS if control.id in ids or not ids]
