"""Companies, their people, the calls that verified them, and contact notes."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import Rights, require, require_other
from accounts.texts import clean_email, clean_text
from assessments.access.services import market_scopes
from assessments.cases.models import Channel
from assessments.core.facts import name_key
from assessments.sources.models.parties import Contact, Party, Suspension
from assessments.sources.models.records import ContactNote, Credibility, Verification
from assessments.sources.services.parties import KEEPERS, MAX_NAME, by_name
from assessments.submissions.models import Submission
from ledger.lookups import has_any
from ledger.recording import act

NOTE_TAKERS = (Role.REPORTER, Role.EDITOR, Role.COMPLIANCE)


def _verified() -> Exists:
    return Exists(Verification.objects.filter(contact__party=OuterRef("pk"), contact__active=True))


def companies(now: datetime) -> QuerySet[Party]:
    """By name, each with `verified`, `suspended` and `score`."""
    scores = Credibility.objects.filter(party=OuterRef("pk")).order_by("-pk")
    return Party.objects.annotate(
        verified=_verified(),
        suspended=Exists(Suspension.objects.holding_on(now.date()).filter(party=OuterRef("pk"))),
        score=Subquery(scores.values("score")[:1]),
    ).order_by("key")


def unverified_for(rights: Rights, now: datetime) -> QuerySet[Party]:
    """Sources in this person's markets with no verified contact, if it is theirs to make the call."""
    if not rights.has(*KEEPERS):
        return Party.objects.none()
    reports = Submission.objects.restrict(rights, company=False).filter(source=OuterRef("pk"))
    return companies(now).filter(has_any(reports, "source", "market"), Q(verified=False, suspended=False))


def add_company(name: str, *, business: str = "", actor: User, now: datetime) -> Party:
    name = clean_text(name, "the company's name", limit=MAX_NAME)
    with act(actor=actor, now=now, reason="Company added"):
        require(actor, *KEEPERS)
        if known := Party.objects.filter(key=name_key(name)).first():
            raise Refused(f"{known} is already on record.")
        party = by_name(Party, [name], create=False)[name_key(name)]
        party.business = _choice(business, Party.Business.values, "business")
        party.save()
    return party


def set_business(party: Party, business: str, *, actor: User, now: datetime) -> Party:
    with act(actor=actor, now=now, reason="Line of business set"):
        require(actor, *KEEPERS)
        party = Party.objects.get(pk=party.pk)
        if party.business != business:
            party.business = _choice(business, Party.Business.values, "business")
            party.save()
    return party


def version_of(contact: Contact) -> int:
    """A form shows it and sends it back, so that a stale one cannot overwrite newer details."""
    return contact.history.count()


def save_contact(
    party: Party,
    contact: Contact | None = None,
    *,
    name: str,
    office: str,
    email: str = "",
    phone: str = "",
    designated: bool = False,
    active: bool = True,
    seen: int | None = None,
    actor: User,
    now: datetime,
) -> Contact:
    """Add a person, or change one. A company has one designated contact, and naming another replaces them."""
    name = clean_text(" ".join(name.split()), "a name", limit=MAX_NAME)
    with act(actor=actor, now=now, reason="Contact changed" if contact else "Contact added"):
        require(actor, *KEEPERS)
        row = party.contacts.filter(pk=contact.pk).first() if contact else Contact(party=party)
        if row is None:
            raise Refused(f"{contact} is not a contact at {party}.")
        if contact and seen not in (None, version_of(row)):
            raise Stale(f"{row} has been changed since you opened the page. Load it again.")
        if contact and name_key(name) != name_key(row.name) and row.verifications.exists():
            raise Refused("A verified contact keeps their name. Add someone else as a new contact.")
        if row.user_id and active != row.active:
            # It decides whether their login may submit for the company.
            require(actor, Role.ADMIN)
        row.name, row.office = name, _choice(office, Contact.Office.values, "office")
        row.email, row.phone = (
            clean_email(email),
            clean_text(phone, "a phone number", required=False, limit=50),
        )
        row.active, row.designated = active, designated and active
        if row.designated:
            for other in party.contacts.filter(designated=True).exclude(pk=row.pk or 0):
                other.designated = False
                other.save()
        row.save()
    return row


def verify_contact(contact: Contact, *, number: str, note: str, actor: User, now: datetime) -> Verification:
    """Record the call to the company itself that confirmed that this person works there."""
    with act(actor=actor, now=now, reason="Contact verified"):
        require(actor, *KEEPERS)
        contact = Contact.objects.get(pk=contact.pk)
        require_other(actor, [contact.user_id], "verify themselves")
        if not contact.active:
            raise Refused(f"{contact} has left the company.")
        return Verification.objects.create(
            contact=contact,
            number=clean_text(number, "the number that you called", limit=50),
            note=clean_text(note, "a note of who confirmed it"),
            verified_by=actor,
            verified_at=now,
        )


def notes_for(rights: Rights) -> QuerySet[ContactNote]:
    """The newest first. A note on a market is only for that market's staff."""
    notes = ContactNote.objects.restrict(rights) | ContactNote.objects.filter(market="")
    return notes.select_related("party", "contact", "written_by").order_by("-pk")


def add_note(
    party: Party,
    *,
    text: str,
    channel: str = Channel.PHONE,
    contact: Contact | None = None,
    market: str = "",
    actor: User,
    now: datetime,
) -> ContactNote:
    with act(actor=actor, now=now, reason="Contact note"):
        scope = market_scopes().get(market) if market else None
        require(actor, *NOTE_TAKERS, scope=scope)
        if market and scope is None:
            raise Refused("There is no such market.")
        if contact and contact.party_id != party.pk:
            raise Refused(f"{contact} is not a contact at {party}.")
        return ContactNote.objects.create(
            party=party,
            contact=contact,
            market=market,
            channel=_choice(channel, Channel.values, "channel") or Channel.PHONE,
            text=clean_text(text, "the note"),
            written_by=actor,
            written_at=now,
        )


def _choice(value: str, known: list[str], what: str) -> str:
    if value and value not in known:
        raise Refused(f"The {what} is one of: {', '.join(known)}.")
    return value
