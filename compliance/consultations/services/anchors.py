"""Subscribers are told when a curve's anchor changes."""

from assessments.core.methodology import Methodology, Series
from assessments.core.words import counted, long_date
from reports.notices.models import Notice
from reports.notices.services import issue_notice
from reports.pdf.values import Table


def announce_anchors(old: Methodology, new: Methodology) -> Notice | None:
    """In the act that adopts the new version. There is no notice if every anchor stays."""
    rows = tuple(
        (series.name, _named(was), _named(series))
        for code, series in new.series.items()
        if (was := old.series.get(code)) and _anchor(was) != _anchor(series)
    )
    if not rows:
        return None
    changes = " ".join(f"{curve}: from {before} to {after}." for curve, before, after in rows[:10])
    return issue_notice(
        Notice.Kind.CHANGE,
        new.code,
        title=f"A new anchor for {counted(len(rows), 'curve')}",
        summary=f"These take effect on {long_date(new.effective)}, with version {new.version}. {changes}",
        blocks=[Table(("Curve", "Anchor until then", "New anchor"), rows)],
    )


def _anchor(series: Series) -> tuple[str, str]:
    return (series.curve.anchor, series.curve.anchor_spot) if series.curve else ("", "")


def _named(series: Series) -> str:
    anchor, spot = _anchor(series)
    return f"{anchor} (spot price {spot})" if anchor else "no anchor"
