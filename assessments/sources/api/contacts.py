"""People at sources, the calls that verified them, and contact notes."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF
from assessments.cases.models import Channel
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Id, RequestSerializer, ResponseSerializer, Text, named
from assessments.common.api.routing import create, get, post
from assessments.common.filters import Filters, IdIs, Search, Whether
from assessments.sources.filters import NoteFilters, OfParty
from assessments.sources.models.parties import Contact, Party
from assessments.sources.models.records import ContactNote, Verification
from assessments.sources.services import contacts as sources
from assessments.sources.services.parties import KEEPERS

_DETAILS = ("name", "office", "email", "phone", "designated", "active")


class ContactSerializer(ResponseSerializer):
    version = serializers.SerializerMethodField()

    class Meta:
        model = Contact
        fields = ("id", "party", *_DETAILS, "user", "version")

    @classmethod
    def context_for(cls, call: Call, rows: Sequence[Contact]) -> dict[str, Any]:
        history = Contact.history.filter(id__in=[row.pk for row in rows]).order_by()
        return {"versions": dict(history.values_list("id").annotate(Count("history_id")))}

    def get_version(self, row: Contact) -> int:
        return self.context["versions"][row.pk]


class VerificationSerializer(ResponseSerializer):
    class Meta:
        model = Verification
        fields = ("id", "contact", "number", "note", "verified_by", "verified_at")


class ContactNoteSerializer(ResponseSerializer):
    class Meta:
        model = ContactNote
        fields = ("id", "party", "contact", "market", "channel", "text", "written_by", "written_at")


class ContactFilters(OfParty):
    active = Whether("active")
    designated = Whether("designated")
    q = Search("name", "email")


class VerificationFilters(Filters):
    contact = IdIs("contact")
    party = IdIs("contact__party")


class _Details(RequestSerializer):
    office = serializers.ChoiceField(Contact.Office.values, allow_blank=True, required=False)
    email = Code(allow_blank=True, required=False)
    phone = Code(allow_blank=True, required=False)
    designated = serializers.BooleanField(required=False)
    active = serializers.BooleanField(required=False)


class NewContact(_Details):
    party = Id()
    name = Code()


class ContactChanges(_Details):
    name = Code(required=False)
    version = Id(source="seen", help_text="The version that you read.")


class Verifying(RequestSerializer):
    number = Code(help_text="The company's own number, not the contact's.")
    note = Text(help_text="Who confirmed it.")


class NewNote(RequestSerializer):
    party = Id()
    contact = Id(default=None, allow_null=True)
    market = Code(default="", allow_blank=True, help_text="Only its staff may then read the note.")
    channel = serializers.ChoiceField(Channel.values, default="phone")
    text = Text()


@get("contacts/", STAFF, gives=ContactSerializer, filters=ContactFilters)
def list_contacts(call: Call) -> QuerySet[Contact]:
    """People at sources."""
    return Contact.objects.all()


@create("contacts/", KEEPERS, takes=NewContact, gives=ContactSerializer)
def add_contact(call: Call) -> Contact:
    """Add a person to a company."""
    call.body["party"] = named(Party.objects.all(), call.body, "party")
    return sources.save_contact(office=call.body.pop("office", ""), **call.body, **call.by)


@get("contacts/<int:pk>/", STAFF, gives=ContactSerializer)
def read_contact(call: Call, pk: int) -> Contact:
    """One person."""
    return get_object_or_404(Contact, pk=pk)


@post("contacts/<int:pk>/", KEEPERS, takes=ContactChanges, gives=ContactSerializer)
def change_contact(call: Call, pk: int) -> Contact:
    """Change some of a person's details."""
    contact = read_contact(call, pk)
    details = {name: getattr(contact, name) for name in _DETAILS} | call.body
    return sources.save_contact(contact.party, contact, **details, **call.by)


@create("contacts/<int:pk>/verify/", KEEPERS, takes=Verifying, gives=VerificationSerializer)
def verify_contact(call: Call, pk: int) -> Verification:
    """Record the call that confirmed that a person works at the company."""
    return sources.verify_contact(read_contact(call, pk), **call.body, **call.by)


@get("verifications/", STAFF, gives=VerificationSerializer, filters=VerificationFilters)
def list_verifications(call: Call) -> QuerySet[Verification]:
    """The calls that verified contacts."""
    return Verification.objects.all()


@get("notes/", STAFF, gives=ContactNoteSerializer, filters=NoteFilters)
def list_notes(call: Call) -> QuerySet[ContactNote]:
    """Contact notes. They are never published."""
    return sources.notes_for(call.rights)


@create("notes/", sources.NOTE_TAKERS, takes=NewNote, gives=ContactNoteSerializer)
def add_note(call: Call) -> ContactNote:
    """Note what was said in a call or message."""
    party = named(Party.objects.all(), call.body, "party")
    contact = named(Contact.objects.all(), call.body, "contact")
    return sources.add_note(**call.body | {"party": party, "contact": contact}, **call.by)
