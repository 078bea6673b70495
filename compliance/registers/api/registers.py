"""Every register's endpoints, made from its declaration."""

import base64
import binascii
from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.models import STAFF
from assessments.common.api import fields
from assessments.common.api.call import Call
from assessments.common.api.routing import create, get, post
from compliance.registers.filters import filters_of
from compliance.registers.services import entries
from compliance.registers.services.catalogue import REGISTERS
from compliance.registers.services.kinds import Register, Step, Upload
from compliance.registers.services.values import kind_of
from compliance.registers.views.registers import attachment


class AttachedFile(fields.RequestSerializer):
    name = fields.Code()
    content = serializers.CharField(help_text="In base64.")

    def validate(self, attrs: Any) -> Upload:
        try:
            return Upload(attrs["name"], base64.b64decode(attrs["content"], validate=True))
        except (binascii.Error, ValueError):
            raise serializers.ValidationError({"content": ["Expected base64."]}) from None


class EntryVersion(serializers.Serializer):
    entry = serializers.IntegerField(help_text="Its index in the ledger.")
    at = serializers.DateTimeField()
    by = serializers.CharField()
    what = serializers.CharField()
    state = serializers.CharField()


class EntryTable(serializers.Serializer):
    title = serializers.CharField()
    header = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField(allow_blank=True)))


_FIELDS: dict[str, Callable[..., serializers.Field]] = {
    "record": fields.Id,
    "whole": fields.Id,
    "file": AttachedFile,
    "figure": fields.Exact,
    "day": fields.DayField,
    "prose": fields.Text,
}


def takes(register: Register, step: Step, name: str, only: tuple[str, ...] = ()) -> Any:
    members: dict[str, serializers.Field] = {}
    for field in (register.field(step, each) for each in only or step.takes):
        kind = kind_of(field)
        options: dict[str, Any] = {
            "required": field.name in step.fields,
            "help_text": field.help_text or None,
        }
        if kind == "choice":
            members[field.name] = serializers.ChoiceField(field.choices, **options)
        else:
            members[field.name] = _FIELDS.get(kind, fields.Code)(**options)
    return type(name, (fields.RequestSerializer,), members) if members else None


def _serializers(register: Register) -> tuple[Any, Any]:
    """An entry as a list gives it, and as it is given alone."""
    name, shown = register.model.__name__, tuple(field.name for field in register.shown)

    def without_hidden(self: Any, row: Any) -> Any:
        hidden = register.hidden_from(row, self.context["call"].rights)
        return fields.ResponseSerializer.to_representation(self, row) | dict.fromkeys(hidden)

    def meta(*more: str) -> type:
        return type("Meta", (), {"model": register.model, "fields": (*shown, *more)})

    optional = {
        each: serializers.CharField(allow_null=True, help_text="Null if it is kept from you.")
        for each in register.hidden
    }
    listed = type(
        f"{name}Entry",
        (fields.ResponseSerializer,),
        {"Meta": meta(), "to_representation": without_hidden, "shows_secrets": True, **optional},
    )
    members = {
        "Meta": meta("versions", "tables", "steps"),
        "versions": EntryVersion(many=True),
        "tables": EntryTable(many=True),
        "steps": serializers.ListField(child=serializers.CharField(), help_text="Those open to you."),
    }
    return listed, type(f"{name}InFull", (listed,), members)


def _declare(register: Register) -> None:
    base, word = f"registers/{register.code}/", register.code.replace("-", "_")
    name, (listed, in_full) = register.model.__name__, _serializers(register)
    readers = tuple(
        role
        for role in STAFF
        if role in (*register.readers, *(register.opening.roles if register.opening else ()))
    )

    def named(run: Callable[..., Any], verb: str, words: str) -> Callable[..., Any]:
        run.__name__, run.__doc__ = f"{verb}_register_{word}", words
        return run

    def find(call: Call, pk: int) -> Any:
        return get_object_or_404(entries.readable(register, call.rights), pk=pk)

    def full(call: Call, row: Any) -> Any:
        row.versions, row.tables = entries.history_of(row), list(register.tables(row, call.rights))
        row.steps = [step.name for step in entries.open_steps(register, row, call.rights)]
        return row

    def taking(step: Step) -> Callable[..., Any]:
        return lambda call, pk: full(
            call, entries.take_step(register, find(call, pk).pk, step.name, call.body, **call.by)
        )

    def download(call: Call, pk: int) -> HttpResponse:
        return attachment(find(call, pk))

    get(base, readers, gives=listed, filters=filters_of(register))(
        named(
            lambda call: entries.readable(register, call.rights),
            "list",
            f"{register.title}.\n\n{register.about}",
        )
    )
    if opening := register.opening:
        create(base, opening.roles, takes=takes(register, opening, f"{name}Enter"), gives=in_full)(
            named(
                lambda call: full(call, entries.enter(register, call.body, **call.by)), "enter", opening.label
            )
        )
    get(f"{base}<int:pk>/", readers, gives=in_full)(
        named(lambda call, pk: full(call, find(call, pk)), "read", f"One {register.noun}, with its history.")
    )
    for step in register.steps:
        body = takes(register, step, f"{name}{step.name.title()}")
        post(f"{base}<int:pk>/{step.name}/", step.roles, takes=body, gives=in_full)(
            named(taking(step), step.name, f"{register.noun.capitalize()}: {step.label.lower()}.")
        )
    if hasattr(register.model, "file"):
        get(f"{base}<int:pk>/file/", readers, gives="application/octet-stream")(
            named(download, "download", f"The file of one {register.noun}.")
        )


for _register in REGISTERS.values():
    _declare(_register)
