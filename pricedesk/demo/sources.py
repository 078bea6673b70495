"""The demo's sources: their people, known only by their posts, and the calls that verified them."""

from datetime import date, timedelta

from assessments.sources.models.parties import Contact, Party
from assessments.sources.services import contacts as sources
from assessments.sources.services.parties import by_name
from assessments.sources.services.suspensions import request_suspension
from ledger.recording import act
from pricedesk.demo.levels import MARKET
from pricedesk.demo.staff import DemoStaff

_SOURCES = MARKET["sources"]


def vet_sources(room: DemoStaff) -> None:
    """Record and verify the sources' contacts, before any of their data counts."""
    by = room.by("reporter")
    with act(**by, reason="Sources taken on"):
        parties = by_name(Party, _SOURCES["business"])
        for number, party in enumerate(sorted(parties.values(), key=str)):
            sources.set_business(party, _SOURCES["business"][party.name], **by)
            for post, office in _SOURCES["posts"].items():
                login = (
                    party.contacts.filter(user__isnull=False).first()
                    if office == Contact.Office.BACK
                    else None
                )
                # These numbers are set aside for fiction, and the domain for examples.
                contact = sources.save_contact(
                    party,
                    login,
                    name=post,
                    office=office,
                    email=f"{office}@{party.key}.example",
                    phone=f"+44 20 7946 0{number:02}{1 + list(_SOURCES['posts']).index(post)}",
                    designated=office == Contact.Office.FRONT and party.name not in _SOURCES["undesignated"],
                    **by,
                )
                note = "The switchboard confirmed the post and put the call through."
                sources.verify_contact(contact, number=f"+44 20 7946 0{number:02}0", note=note, **by)


def review_sources(room: DemoStaff, day: date) -> None:
    """Leave some notes, and a suspension that waits for a director."""
    by = room.by("reporter")
    for name, text in _SOURCES["notes"].items():
        party = Party.objects.get(name=name)
        sources.add_note(party, contact=party.contacts.order_by("pk").first(), text=text, **by)
    doubted = _SOURCES["suspension"]
    request_suspension(
        Party.objects.get(name=doubted["name"]),
        start=day + timedelta(1),
        end=day + timedelta(30),
        reason=doubted["reason"],
        **room.by("editor"),
    )
