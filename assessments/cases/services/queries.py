"""Queries to a deal's source or counterparties, and their answers."""

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.errors import Forbidden, Refused, Stale
from accounts.models import Role
from accounts.notifications.services import notify, retire
from accounts.rights import Rights, require
from accounts.texts import clean_text
from assessments.access.restriction import source_of
from assessments.access.services import holders_of
from assessments.cases.models import Case, Channel, Query
from assessments.cases.services.raising import HANDLERS, require_active
from assessments.cases.services.states import Kind, log, tell
from assessments.public_text.services import check_names
from assessments.sources.models.parties import Contact, Party
from assessments.sources.services.policy import current_policy
from ledger.recording import act


def parties_to(case: Case) -> list[Party]:
    """Who may be queried: the source first, then the buyer and the seller."""
    deal = case.submission
    return list(dict.fromkeys(filter(None, (deal.source, deal.buyer, deal.seller))))


def with_due(queries: QuerySet[Query]) -> QuerySet[Query]:
    awaited = Case.objects.awaited().filter(pk=OuterRef("case"))
    return queries.annotate(is_due=Q(answered_at=None) & Exists(awaited))  # type: ignore[no-redef]


def queries_to(user: User) -> QuerySet[Query]:
    """A contributor's own company's, the newest first. Show the deal only if that company reported it."""
    queries = Query.objects.filter(party__contacts__user=user, party__contacts__active=True)
    return with_due(queries).select_related("case__submission", "contact").order_by("-pk")


def awaiting_answer(user: User) -> QuerySet[Query]:
    return queries_to(user).filter(answered_at=None, case__in=Case.objects.awaited())


def ask(
    case: Case,
    *,
    question: str,
    party: Party | None = None,
    contact: Contact | None = None,
    escalates: Query | None = None,
    actor: User,
    now: datetime,
) -> Query:
    """By default it goes to the source's designated contact.

    To escalate within a company, give the earlier query in `escalates` and someone else as `contact`.
    """
    question = clean_text(question, "the question")
    with act(actor=actor, now=now, reason="Query escalated" if escalates else "Query sent"):
        case = Case.objects.with_deal().get(pk=case.pk)
        require(actor, *HANDLERS, scope=case.scope)
        require_active(case)
        party = party or (contact.party if contact else case.submission.source)
        if party not in parties_to(case):
            kind = case.submission.kind
            others = ", buyer or seller" if kind == "deal" else ", or to a company that it names"
            raise Refused(f"A query goes to the {kind}'s source{others}.")
        people = party.contacts.filter(active=True)
        if contact and not people.filter(pk=contact.pk).exists():
            raise Refused(f"{contact} is not a current contact at {party}.")
        if escalates:
            if (escalates.case_id, escalates.party_id) != (case.pk, party.pk):
                raise Refused("An escalation stays within the company that was asked, on the same case.")
            if contact is None or contact.pk == escalates.contact_id:
                raise Refused(f"Name someone else at {party} to escalate to.")
        deal = case.submission
        check_names(question, "the question", known=[party, *filter(None, (deal.buyer, deal.seller))])
        query = Query.objects.create(
            case=case,
            party=party,
            contact=contact or people.filter(designated=True).first(),
            escalates=escalates,
            question=question,
            asked_by=actor,
            asked_at=now,
            due_at=now + timedelta(minutes=current_policy().answer_minutes),
        )
        whom = f"{query.contact}, {party}" if query.contact else party.name
        log(case, Kind.ESCALATED if escalates else Kind.QUERIED, f"Query {query.pk} to {whom}.")
        send_query(query, "asked", f"Query {query.pk} needs your answer", now)
    return query


def query_occasion(query: Query, what: str = "") -> str:
    return f"case:{query.case_id}:query:{query.pk}:{what}"


def send_query(query: Query, key: str, subject: str, now: datetime) -> None:
    """The company's logins get a link. The question itself is emailed only to a verified contact."""
    due = f"Please answer by {query.due_at:%H:%M} UTC on {query.due_at:%Y-%m-%d}."
    key, contact = query_occasion(query, key), query.contact
    logins = User.objects.filter(
        contact__party=query.party_id,
        contact__active=True,
        is_active=True,
        grants__role=Role.CONTRIBUTOR,
        grants__active=True,
    )
    body = f"The desk has a question for your company. {due}"
    notify(logins, key=key, subject=subject, body=body, route="query", args=[query.pk], now=now)
    if (
        contact
        and contact.active
        and contact.email
        and not contact.user_id
        and contact.verifications.exists()
    ):
        reply = " ".join(filter(None, ("Reply to", query.asked_by.username, query.asked_by.email)))
        notify([contact.email], key=key, subject=subject, body=f"{query.question}\n\n{due}\n{reply}", now=now)


def answer(
    query: Query,
    *,
    text: str,
    channel: str = Channel.PHONE,
    at: datetime | None = None,
    actor: User,
    now: datetime,
) -> Query:
    """Staff type in what they heard, and may say when. A contributor's own answer is timed by the desk."""
    text = clean_text(text, "the answer")
    with act(actor=actor, now=now, reason="Query answered"):
        query, rights = Query.objects.select_related("case", "party").get(pk=query.pk), Rights(actor)
        if not rights.has(*HANDLERS, scope=query.case.scope):
            if not (rights.has(Role.CONTRIBUTOR) and source_of(actor) == query.party):
                raise Forbidden(f"{actor} may not answer this query.")
            channel, at = Channel.DESK, now
        elif channel not in Channel.values or channel == Channel.DESK:
            raise Refused("Say how the answer came: by phone, email or messenger, or in a meeting.")
        if query.answered_at:
            raise Stale("This query has already been answered.")
        at = at or now
        # A typed time has no seconds.
        if not query.asked_at.replace(second=0, microsecond=0) <= at <= now:
            raise Refused("An answer comes after its question, and not in the future.")
        query.answer, query.channel, query.answer_entered_by = text, channel, actor
        query.answered_at = max(at, query.asked_at)
        query.save()
        log(query.case, Kind.ANSWERED, f"Query {query.pk}, by {query.party}.")
        retire(query_occasion(query), now)
        if query.case.is_active:
            staff = holders_of(*HANDLERS, scope=query.case.scope)
            asker = [user for user in staff if user.pk == query.asked_by_id and user != actor]
            tell(asker, query.case, f"answer:{query.pk}", "has an answer", "Your query was answered.", now)
    return query
