from django.db.models import Exists, F, OuterRef, Q

from assessments.common.filters import Days, Filters, Happened, IdIs, Is, OneOf, Search, Where, Whether
from assessments.sources.models.parties import Contact, Membership, Party

_SHOWN = {
    "sources": ("Has reported", Q(reported=True)),
    "unverified": ("Has reported, unverified", Q(reported=True, verified=False)),
    "suspended": ("Suspended or removed", Q(suspended=True)),
    "counterparties": ("Has never reported", Q(reported=False)),
}


def _contact_or_group(text: str) -> Q:
    contacts = Contact.objects.filter(party=OuterRef("pk"), name__icontains=text)
    groups = Membership.objects.filter(party=OuterRef("pk"), group__name__icontains=text)
    return Q(Exists(contacts) | Exists(groups))


class SourceFilters(Filters):
    business = OneOf("business", dict(Party.Business.choices))
    verified = Whether("verified")
    suspended = Whether("suspended")
    q = Search("name", also=_contact_or_group)


class SourcePageFilters(SourceFilters):
    """Only the page works out who has reported, and the API's `order` is that of its pages."""

    boxes = ("q", "show", "business", "order")

    show = OneOf(
        None,
        {name: words for name, (words, _) in _SHOWN.items()},
        method=lambda rows, _, name: rows.filter(_SHOWN[name][1]),
    )
    order = OneOf(
        None,
        {"": "By name", "score": "Lowest score first"},
        method=lambda rows, *_: rows.order_by(F("score").asc(nulls_last=True), "key"),
    )


class OfParty(Filters):
    party = IdIs("party")


class NoteFilters(OfParty, Days):
    boxes, day_field = ("q", "day", "to:To day", "source", "market"), "written_at__date"

    source = IdIs("party")
    market = Is("market")
    q = Search("text", "party__name")


class SuspensionFilters(OfParty):
    boxes = ("q", "state")

    reviewed = Happened("reviewed_at")
    state = Where(
        waiting=Q(approved_by=None, declined_by=None),
        approved=Q(approved_by__isnull=False, lifted_from=None),
        declined=Q(declined_by__isnull=False) & ~Q(declined_by=F("requested_by")),
        withdrawn=Q(declined_by=F("requested_by")),
        lifted=Q(lifted_from__isnull=False),
    )
    q = Search("reason", "party__name")
