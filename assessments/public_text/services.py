"""Every text that staff write for readers outside the desk passes through here."""

from collections.abc import Iterable

from django.db.models import OuterRef

from accounts.errors import Refused
from accounts.texts import MAX_TEXT, clean_text
from assessments.common.confirmed_names import current_confirmation
from assessments.core.facts import name_key
from assessments.public_text.matching import Matcher
from assessments.public_text.models import NameConfirmation
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.models.parties import Contact, Group, Party
from assessments.sources.models.records import ContactNote
from assessments.submissions.models import Submission
from ledger.lookups import has_any
from ledger.recording import current_act


def public_text(
    words: str, what: str, *, about: str = "", required: bool = True, limit: int = MAX_TEXT
) -> str:
    """As `clean_text`, then `check_names`."""
    words = clean_text(words, what, required=required, limit=limit)
    check_names(words, what, about=about)
    return words


def check_names(words: str, what: str, *, about: str = "", known: Iterable[Party] = ()) -> None:
    """Refuse a text that names a source, unless the writer confirms it. That is recorded in the open act.

    Call it after checking the actor's right, and never on an outsider's text: a refusal says who is a source.
    `about` names the record that holds the text, which can then be saved or checked again without a second
    confirmation. `known` are companies that its reader already knows to be involved.
    """
    this, subject = current_act(), f"{what} ({about})" if about else what
    if not words or not (named := sources_named(words, known)):
        return
    earlier = NameConfirmation.objects.filter(about=subject, text=words) if about else ()
    if not (new := set(named).difference(*(row.names for row in earlier))):
        return
    confirmation = current_confirmation()
    confirmed = set(map(name_key, confirmation.confirmed()))
    if missing := sorted(name for name in new if name_key(name) not in confirmed):
        confirmation.text, confirmation.named = words, named
        which = "which is a source" if len(missing) == 1 else "which are sources"
        why = (
            f"This text leaves the desk, and it names {' and '.join(missing)}, {which}. "
            f"Leave the name out of {what}, or confirm on record that it may stay. {confirmation.advice}"
        )
        raise Refused(
            why.strip(),
            [f"“{named[name]}” is taken for {name}." for name in missing if named[name] != name],
        )
    NameConfirmation.objects.create(
        about=subject, text=words, names=sorted(named), confirmed_by=this.actor, confirmed_at=this.now
    )


def check_new_lines(words: str, earlier: Iterable[str], what: str, *, about: str = "") -> None:
    """For a methodology's file, of which the lines in `earlier` texts are already public."""
    if sources_named(words):
        known = {line for text in earlier for line in text.splitlines()}
        check_names("\n".join(line for line in words.splitlines() if line not in known), what, about=about)


def sources_named(words: str, known: Iterable[Party] = ()) -> dict[str, str]:
    """Of every company that has ever reported or been talked to, and of their groups."""
    this, known = OuterRef("pk"), list(known)
    sources = Party.objects.filter(
        has_any(Submission.objects.filter(source=this), "source", "market")
        | has_any(Contact.objects.filter(party=this), "party")
        | has_any(ContactNote.objects.filter(party=this), "party")
    )
    companies = {party.name: party.short_names.splitlines() for party in (*sources, *known)}
    if not companies:
        return {}
    groups = Group.objects.filter(memberships__party__in=sources).exclude(memberships__party__in=known)
    group_names = set(groups.values_list("name", flat=True)) - companies.keys()
    found = Matcher(companies | dict.fromkeys(group_names, ()), _market_words()).find(words)
    # "Elm" is enough to name Elm Marine, and one confirmation is enough for it.
    of_companies = {written for name, written in found.items() if name in companies}
    of_known = {found.get(party.name) for party in known}
    return {
        name: written
        for name, written in found.items()
        if written not in of_known and (name in companies or written not in of_companies)
    }


def _market_words() -> set[str]:
    versions = desk_catalogue().every_version()
    regions = {name for version in versions for name in version.regions.values()}
    return regions | {series.name for version in versions for series in version.series.values()}
