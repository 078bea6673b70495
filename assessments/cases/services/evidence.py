"""What the record says on each secondary test."""

from collections.abc import Sized
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from django.db.models import Q, QuerySet

from assessments.cases.models import Case, Query
from assessments.cases.services.impact import Move, moves_of
from assessments.runs.services.days import Day
from assessments.sources.models.parties import Membership
from assessments.sources.models.policy import Policy
from assessments.sources.models.records import ContactNote, Credibility
from assessments.submissions.models import Submission

_SHOWN = 50


def minutes(span: timedelta) -> int:
    return round(span.total_seconds() / 60)


def _count(rows: Sized) -> str:
    return f"{len(rows)} or more" if len(rows) == _SHOWN else str(len(rows))


def _involving(parties: set[int]) -> Q:
    return Q(source__in=parties) | Q(buyer__in=parties) | Q(seller__in=parties)


@dataclass
class Evidence:
    """It spans every market: a page must hide what its reader does not cover."""

    case: Case
    day: Day
    policy: Policy

    @property
    def deal(self) -> Submission:
        return self.case.submission

    @cached_property
    def _groups(self) -> dict[int, int | None]:
        on = self.deal.day
        members = Membership.objects.filter(
            Q(start=None) | Q(start__lte=on), Q(end=None) | Q(end__gte=on), group__isnull=False
        )
        return dict(members.order_by("pk").values_list("party", "group"))

    def _family(self, party: int | None) -> set[int]:
        """Return a company and the other members of its group on the day."""
        if party is None:
            return set()
        return {party, *(other for other, group in self._groups.items() if group == self._groups.get(party))}

    @cached_property
    def _sides(self) -> tuple[set[int], set[int]]:
        return self._family(self.deal.buyer_id), self._family(self.deal.seller_id)

    @property
    def is_quote(self) -> bool:
        return self.deal.kind != "deal"

    def _nearby(self) -> QuerySet[Submission]:
        reach = timedelta(self.policy.nearby_days)
        found = Submission.objects.filter(
            kind="deal", day__range=(self.deal.day - reach, self.deal.day + reach)
        )
        return (
            found.exclude(pk=self.deal.pk).select_related("source", "buyer", "seller").order_by("-time", "pk")
        )

    def _quotes_and_deals(self) -> QuerySet[Submission]:
        """The day's other submissions in this market."""
        found = Submission.objects.filter(**self.day.key, market=self.deal.market).exclude(pk=self.deal.pk)
        return found.select_related("source", "buyer", "seller").order_by("-time", "pk")

    @cached_property
    def _quoting(self) -> set[int]:
        """The groups behind an order or an indication: its source's, and that of any company it names."""
        return set().union(*self._sides, self._family(self.deal.source_id))

    def _nearest(self, deals: QuerySet[Submission]) -> list[Submission]:
        at = self.deal.time
        around = [*deals.filter(time__lte=at)[:_SHOWN], *deals.filter(time__gt=at).reverse()[:_SHOWN]]
        return sorted(around, key=lambda row: abs(row.time - at))[:_SHOWN]

    @cached_property
    def linked(self) -> list[Submission]:
        """Nearby deals between the two sides, in any market. With a side unnamed, the source's that day."""
        buyers, sellers = self._sides
        if buyers and sellers and not self.is_quote:
            between = Q(buyer__in=buyers, seller__in=sellers) | Q(buyer__in=sellers, seller__in=buyers)
        else:
            known = self._quoting if self.is_quote else buyers | sellers | {self.deal.source_id}
            between = Q(_involving(known), day=self.deal.day)
        return self._nearest(self._nearby().filter(between))

    @cached_property
    def other_reports(self) -> list[Submission]:
        """The day's other reports of a deal in this market between this buyer and seller.

        For an order or an indication, they are what other groups reported nearest to it in time.
        """
        deal = self.deal
        if self.is_quote:
            return self._nearest(self._quotes_and_deals().exclude(source__in=self._quoting))[:3]
        if not (deal.buyer_id and deal.seller_id):
            return []
        same = self._nearby().filter(day=deal.day, market=deal.market, buyer=deal.buyer, seller=deal.seller)
        return sorted(
            same[:_SHOWN], key=lambda row: (row.delivery != deal.delivery, abs(row.time - deal.time))
        )[:3]

    @cached_property
    def offsetting(self) -> list[Submission]:
        """Nearby deals in this market that take the cargo back to the seller, directly or through a third.

        For an order or an indication, they are all else that its group did in the market that day.
        """
        if self.is_quote:
            return self._nearest(self._quotes_and_deals().filter(_involving(self._quoting)))
        buyers, sellers = self._sides
        deals = self._nearby().filter(market=self.deal.market)
        sold, bought = deals.filter(seller__in=buyers), deals.filter(buyer__in=sellers)
        through = set(sold.values_list("buyer", flat=True)) & set(bought.values_list("seller", flat=True))
        through -= {None, *buyers, *sellers}
        legs = Q(seller__in=buyers, buyer__in=sellers | through) | Q(seller__in=through, buyer__in=sellers)
        return self._nearest(deals.filter(legs))

    @cached_property
    def notes(self) -> list[ContactNote]:
        deal, reach = self.deal, timedelta(self.policy.nearby_days)
        notes = ContactNote.objects.filter(
            party__in=filter(None, (deal.source_id, deal.buyer_id, deal.seller_id)),
            market__in=("", deal.market),
            written_at__range=(deal.time - reach, deal.time + reach),
        )
        return list(notes.select_related("party", "written_by").order_by("-pk")[:_SHOWN])

    @cached_property
    def queries(self) -> list[Query]:
        people = ("party", "contact", "asked_by", "answer_entered_by")
        return list(self.case.queries.select_related(*people).order_by("pk"))

    @cached_property
    def credibility(self) -> Credibility | None:
        return Credibility.objects.filter(party=self.deal.source_id).order_by("pk").last()

    @cached_property
    def earlier_cases(self) -> list[str]:
        """The states of the source's other cases in the scoring window."""
        since = self.case.day - timedelta(self.policy.window_days)
        cases = Case.objects.filter(submission__source=self.deal.source_id, day__range=(since, self.case.day))
        return list(cases.exclude(pk=self.case.pk).values_list("state", flat=True))

    @cached_property
    def minutes_to_timestamp(self) -> int:
        """From receipt. Negative if it arrived afterwards."""
        return minutes(self.day.series(self.case.market).closes_at(self.case.day) - self.deal.received_at)

    @cached_property
    def moves(self) -> list[Move]:
        return moves_of(self.day, self.deal)

    def summaries(self) -> dict[str, str]:
        """A line for each test, which is kept with the decision. It gives no other deal's details."""
        days, earlier, margin = self.policy.nearby_days, self.earlier_cases, self.minutes_to_timestamp
        score = self.credibility.score if self.credibility else None
        answered = sum(query.answered_at is not None for query in self.queries)
        linked, others, offsetting = _count(self.linked), len(self.other_reports), _count(self.offsetting)
        if self.is_quote:
            compared = {
                "linked": f"Deals by its group that day, in any market: {linked}.",
                "disagreement": f"Other groups' reports here, the nearest in time: {others}.",
                "wash": f"Its group's other deals, orders and indications here that day: {offsetting}.",
            }
        else:
            compared = {
                "linked": f"Deals by these parties within {days} days, in any market: {linked}.",
                "disagreement": f"Other reports of a deal between them here: {others}.",
                "wash": f"Deals within {days} days that could offset it: {offsetting}.",
            }
        return compared | {
            "non-market": f"Stated terms: {self.deal.terms or 'none'}. Contact notes: {_count(self.notes)}.",
            "explanation": f"Queries answered: {answered} of {len(self.queries)}.",
            "record": f"Credibility: {'unrated' if score is None else score}. Other cases in "
            f"{self.policy.window_days} days: {len(earlier)}, "
            f"with {earlier.count(Case.State.EXCLUDED)} excluded.",
            "deadline": f"Received {abs(margin):,} min {'before' if margin >= 0 else 'after'} the timestamp, "
            f"leaving {minutes(self.case.deadline - self.deal.received_at):,} min until the case is due.",
        }
