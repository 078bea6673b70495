"""The demo's annual reviews, and the consultations that came of them: one decided, and one still open."""

import tomllib
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from accounts.rights import system_user
from assessments.core.periods import Period
from assessments.methodologies.impact import redated
from assessments.rulebooks.catalogue import methodology_of
from assessments.rulebooks.services.versions import latest_version
from compliance.backtests.running import published_span
from compliance.consultations.models.consultations import Consultation, Stage
from compliance.consultations.services import annual_reviews, backtests, comments
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance, announce, publish_decision
from pricedesk.demo.staff import DemoStaff

_STORIES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_DAYS_OPEN = 15
_DIRECTORS = ("director", "chair")


def consult(room: DemoStaff, day: date, calendar: list[date]) -> None:
    """Call it after each day's trade."""
    if day == calendar[-_DAYS_OPEN:][0]:
        last = calendar[-1]
        _propose(room, _STORIES["finished"], closes_on=max(room.now.date(), last - timedelta(1)), after=last)
        _propose(room, _STORIES["open"], closes_on=last + timedelta(28), after=last)
    if day == calendar[-1]:
        advance(now=room.now)
        if closed := Consultation.objects.filter(stage=Stage.CLOSED).first():
            _decide(room, closed, _STORIES["finished"])


def _by(room: DemoStaff, name: str) -> dict[str, Any]:
    """Return an actor and the demo's time, without advancing it: little is left after the last close."""
    return {"actor": room.users[name], "now": room.now}


def _propose(room: DemoStaff, story: dict[str, Any], *, closes_on: date, after: date) -> None:
    code, editor, today = story["methodology"], _by(room, "editor"), room.now.date()
    review = annual_reviews.open_review(code, **editor)
    annual_reviews.write_findings(review, findings=story["review"], changes_needed=True, **editor)
    annual_reviews.approve_review(review, written_at=room.now, **_by(room, "director"))

    base, effective = latest_version(code), Period.month(after.year, after.month + 3).start
    rules = methodology_of(base).consultation
    source = redated(base.source.replace(story["old"], story["new"], 1), f"{effective:%Y-%m}", effective)
    row = consultations.start(code, title=story["title"], effective=effective, source=source, **editor)
    consultations.describe(
        row,
        **{name: story[name] for name in ("title", "informal_review", "change", "rationale")},
        opens_on=today,
        closes_on=closes_on,
        shortened_because=story["shortened_because"] if (closes_on - today).days < rules.comment_days else "",
        **editor,
    )
    if span := published_span(code):
        backtests.request_backtest(row, span[1] - timedelta(1), **editor)
        backtests.run_waiting(clock=lambda: room.now)
    _approve(room, consultations.submit(row, **editor))
    announce(row, **editor)
    _comment(room, row, story, late=False)


def _approve(room: DemoStaff, row: Consultation) -> None:
    for name in _DIRECTORS:
        if row.stage in (Stage.PROPOSED, Stage.DECIDING):
            row = consultations.approve(row, round=row.round, **_by(room, name))


def _comment(room: DemoStaff, row: Consultation, story: dict[str, Any], *, late: bool) -> None:
    for told in story["comments"]:
        if told.get("late", False) == late:
            comment = comments.add_comment(
                row,
                **{name: told[name] for name in ("name", "organisation", "text")},
                confidential=told.get("confidential", False),
                actor=room.users["reporter"] if late else system_user(),
                now=room.now,
            )
            if "response" in told:
                comments.respond(comment, told["response"], **_by(room, "editor"))


def _decide(room: DemoStaff, row: Consultation, story: dict[str, Any]) -> None:
    editor = _by(room, "editor")
    _comment(room, row, story, late=True)
    _approve(room, consultations.propose_decision(row, adopt=True, reasons=story["decision"], **editor))
    publish_decision(row, **editor)
