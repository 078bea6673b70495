"""Exporting an evidence pack."""

from datetime import date, datetime
from typing import IO

from django.contrib.auth.models import User
from django.db.models import Max

from accounts.errors import Refused
from accounts.models import Role
from accounts.rights import SYSTEM, Rights, Scope
from accounts.texts import clean_text
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.evidence.models import EvidencePack
from compliance.evidence.packs import layout
from compliance.evidence.packs.archive import PackWriter
from compliance.evidence.packs.checking import seal_file
from compliance.evidence.services.pack_contents import Contents
from compliance.evidence.services.proofs import proven
from ledger import tree
from ledger.checkpoints import sign_checkpoint, verifier_key
from ledger.recording import act
from reports.editions.models import Edition

EXPORTERS = (Role.COMPLIANCE, Role.AUDITOR)
# Someone waits on a request for this one. The command line has no limit.
MOST_DAYS_ONLINE = 92
_HOW = {"command": "from the command line", "web": "on the web", "api": "through the API"}


def export_pack(
    out: IO[bytes],
    first: date,
    last: date,
    *,
    methodology: str = "",
    purpose: str = "",
    channel: str,
    actor: User,
    now: datetime,
) -> EvidencePack:
    """Write the evidence for every edition of these days to `out`, and record that it was exported.

    The files are made outside the act, from entries that a checkpoint already fixes, so that a long
    export does not hold up the desk. If this raises, what is in `out` is no pack.
    """
    purpose, rights = clean_text(purpose, "the purpose", required=False), Rights(actor)
    codes = _methodologies(rights, methodology, channel)
    if last < first:
        raise Refused("The last day is before the first.")
    if channel != EvidencePack.Channel.COMMAND and (last - first).days >= MOST_DAYS_ONLINE:
        raise Refused(f"The limit here is {MOST_DAYS_ONLINE} days a pack. `pricedesk evidence` has none.")
    editions = _editions(codes, first, last)
    key, start, writer = verifier_key(), sign_checkpoint(now=now), PackWriter(out)
    with writer.zip:
        # An original may hold rows of any market.
        everywhere = actor.username == SYSTEM or rights.everywhere(*EXPORTERS)
        contents = Contents(writer, start, originals=everywhere)
        contents.write(editions)
        included = sorted({edition.methodology for edition in editions})
        days = first if first == last else f"{first} to {last}"
        with act(actor=actor, now=now, reason=f"Exported the evidence for {days} {_HOW[channel]}"):
            for code in included:
                _methodologies(Rights(actor), code, channel)
            if key != verifier_key():
                raise Refused("The signing key was changed while the pack was being made. Export it again.")
            pack = EvidencePack.objects.create(
                first_day=first,
                last_day=last,
                methodologies=" ".join(included),
                purpose=purpose,
                channel=channel,
                editions=len(editions),
                prices=contents.prices,
                entries=len(contents.indexes),
                files=writer.digests,
                exported_by=actor,
                exported_at=now,
            )
            end = sign_checkpoint(now=now)
            [export] = proven([end.size - 1], end.size)
        writer.add(layout.SEAL, seal_file(export, end.note, tree.consistency_proof(start.size, end.size)))
    pack.refresh_from_db()
    return pack


def exportable(rights: Rights) -> list[str]:
    """A pack is of whole editions, so a grant for part of a methodology is not enough."""
    return [code for code in desk_catalogue().methodologies if rights.has(*EXPORTERS, scope=Scope(code))]


def _methodologies(rights: Rights, asked: str, channel: str) -> list[str]:
    is_system = rights.user.username == SYSTEM and channel == EvidencePack.Channel.COMMAND
    if not is_system:
        rights.require(*EXPORTERS, scope=Scope(asked) if asked else None)
    if asked:
        desk_catalogue().versions(asked)
        return [asked]
    codes = list(desk_catalogue().methodologies) if is_system else exportable(rights)
    if not codes:
        raise Refused(f"{rights.user} is not authorised for the whole of any methodology.")
    return codes


def _editions(codes: list[str], first: date, last: date) -> list[Edition]:
    issued = Edition.objects.filter(methodology__in=codes)
    if found := list(issued.filter(day__range=(first, last)).order_by("day", "methodology")):
        return found
    latest = issued.aggregate(day=Max("day"))["day"]
    days = first if first == last else f"{first} to {last}"
    hint = f" The latest published day is {latest}." if latest else ""
    raise Refused(f"Nothing is published for {days}, so there is no evidence to export.{hint}")
