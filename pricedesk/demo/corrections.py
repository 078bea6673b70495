"""The demo's corrections: one published, one refused and one waiting."""

from collections.abc import Iterator

from accounts.errors import Refused
from assessments.core.dependencies import graph_of, upstream
from assessments.core.numbers import text
from assessments.core.results import Price
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price as PublishedPrice
from assessments.runs.services.days import Day
from assessments.submissions.models import Submission
from compliance.corrections.models import NEW_INFORMATION
from compliance.corrections.services.publishing import publish_correction
from compliance.corrections.services.requests import (
    approve_correction,
    impact_now,
    published_price,
    request_correction,
)
from pricedesk.demo.staff import DemoStaff
from reports.editions.models import Edition
from reports.revisions.services.fixes import Figure, MistypedField
from reports.revisions.services.reassessing import impact_of


def correct_prices(room: DemoStaff) -> None:
    """The published one goes back a day in the largest methodology, so that it has a later day to move."""
    issued = (Day(edition.run) for edition in Edition.objects.order_by("-day", "pk")[:8])
    days = [day for day in issued if not day.methodology.has_curves]
    if not days:
        return
    days.sort(key=lambda day: len(day.methodology.series))
    _mend_a_deal(room, [day for day in days if day.run.methodology == days[-1].run.methodology][:2][-1])
    day, code = days[0], days[0].run.methodology
    late, slip = _most_read(day)[1::-1]
    for price, ground, reason in (
        (late, NEW_INFORMATION, "A trader told us this morning of a higher deal done before the close."),
        (slip, "typing", "The desk's notes have this range higher than was typed."),
    ):
        assert price.low is not None and price.high is not None
        step = max(day.series(price.series).round or 1, 1)
        request_correction(
            published_price(code, day.date, price.series, price.period),
            ground=ground,
            fix=Figure(low=price.low + step, high=price.high + step),
            reason=reason,
            **room.by("reporter"),
        )


def _most_read(day: Day) -> list[Price]:
    """Assessed front prices: first those that later days average, then by how many are made from them."""
    known, graph = day.methodology.series, graph_of(day.methodology)
    averaged = {series.average_of for series in known.values()}
    fronts = (day.assessment.price(code) for code, series in known.items() if series.is_assessed)
    return sorted(
        (price for price in fronts if price and price.low is not None),
        key=lambda p: (p.series not in averaged, -sum(p.series in inputs for inputs in graph.values())),
    )


def _mend_a_deal(room: DemoStaff, day: Day) -> None:
    price, fix = next(_slips(day))
    correction = request_correction(
        price,
        ground="typing",
        fix=fix,
        reason=f"The recap that {fix.submission.source} sent that day has {fix.text}. It was mistyped.",
        **room.by("reporter"),
    )
    approve_correction(correction, seen=impact_now(correction).digest, **room.by("editor"))
    publish_correction(correction, **room.by("admin"))


def _slips(day: Day) -> Iterator[tuple[PublishedPrice, MistypedField]]:
    """Deals whose mistyping would have moved a price. Where a later order set it, none would."""
    # A price behind the curves is passed over: mending it would revise hundreds of their points.
    catalogue, graph = desk_catalogue(), graph_of(day.methodology)
    series = (
        each for code in catalogue.methodologies for each in catalogue.versions(code)[-1].series.values()
    )
    read = {code for each in series if each.curve for code in each.curve.reads if code in graph}
    behind = set().union(*(upstream(graph, code) for code in read))
    for front in (price for price in _most_read(day) if price.series not in behind):
        price = published_price(day.run.methodology, day.date, front.series, front.period)
        deals = Submission.objects.filter(**day.key, market=front.series, kind="deal", basis="")
        for deal in deals.with_parties().order_by("-time"):
            if deal.price and day.outcomes[deal.key].outcome == "used":
                fix = MistypedField(deal, "price", text(deal.price + 2))
                try:
                    impact_of(price, fix)
                except Refused:
                    continue
                yield price, fix
