"""The rule books, their series and their calendars."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import NotFound

from accounts.models import STAFF, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, DayField, Exact, Reason, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import EVERYONE, create, get, post
from assessments.common.filters import Filters, Is
from assessments.core.methodology import METHODS, Series
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.catalogue import desk_catalogue, desk_versions, methodology_of
from assessments.rulebooks.models import Closure, MethodologyVersion
from assessments.rulebooks.services.calendars import calendars_in, set_closure
from assessments.rulebooks.services.versions import adopt
from compliance.methodologies.filters import ClosureFilters
from compliance.methodologies.services import remove_methodologies


class MethodologySerializer(ResponseSerializer):
    regions = serializers.SerializerMethodField()

    class Meta:
        model = MethodologyVersion
        fields: tuple[str, ...] = ("id", "code", "version", "name", "effective", "regions", "replaces")

    def get_regions(self, row: MethodologyVersion) -> dict[str, str]:
        return dict(methodology_of(row).regions)


class MethodologyText(MethodologySerializer):
    class Meta(MethodologySerializer.Meta):
        fields = (*MethodologySerializer.Meta.fields, "source")


class MethodologyFilters(Filters):
    code = Is("code")


class MethodologyFile(RequestSerializer):
    source = serializers.CharField(help_text="The whole TOML file.", trim_whitespace=False)  # type: ignore[assignment]


class Removal(RequestSerializer):
    codes = serializers.ListField(child=Code(), allow_empty=False)


class Size(serializers.Serializer):
    min = Exact(allow_null=True)
    max = Exact(allow_null=True)


class Clock(serializers.Serializer):
    zone = serializers.CharField()
    time = serializers.CharField()


class SeriesSerializer(serializers.Serializer):
    code = serializers.CharField()
    name = serializers.CharField()
    description = serializers.CharField()
    region = serializers.CharField()
    method = serializers.ChoiceField(METHODS)
    unit = serializers.CharField()
    volume_unit = serializers.CharField()
    size = Size(allow_null=True)
    timestamps = Clock(many=True, source="clocks")
    calendars = serializers.ListField(child=serializers.CharField())
    takes_submissions = serializers.BooleanField()
    settles_derivatives = serializers.BooleanField()
    checklist = serializers.ListField(child=serializers.CharField())


class InForce(RequestSerializer):
    day = DayField(required=False, help_text="By default, today.")


class ClosureSerializer(ResponseSerializer):
    class Meta:
        model = Closure
        fields = ("id", "calendar", "day", "name", "closed")


class Closing(Reason):
    calendar = Code()
    day = DayField()
    closed = serializers.BooleanField()


@get("methodologies/", EVERYONE, gives=MethodologySerializer, filters=MethodologyFilters)
def list_methodologies(call: Call) -> QuerySet[MethodologyVersion]:
    """Every version of every methodology."""
    return desk_versions()


@create("methodologies/", (Role.ADMIN,), takes=MethodologyFile, gives=MethodologySerializer)
def adopt_methodology(call: Call) -> MethodologyVersion:
    """Check a file, and put it into force. Once a methodology has published, it changes by a proposal."""
    return adopt(parse_methodology(call.body["source"], "The file"), **call.by)


@post("methodologies/remove/", (Role.ADMIN,), takes=Removal, gives=[MethodologySerializer])
def remove_unused(call: Call) -> list[MethodologyVersion]:
    """Take methodologies that were never used off the desk. The answer lists the versions that are left."""
    remove_methodologies(**call.body, **call.by)
    return list(desk_versions().order_by("pk"))


@get("methodologies/<str:methodology>/series/", EVERYONE, query=InForce, gives=[SeriesSerializer])
def list_series(call: Call, methodology: str) -> list[Series]:
    """The series in force on a day."""
    catalogue = desk_catalogue()
    if methodology not in catalogue.methodologies:
        raise NotFound(f"The methodologies are {', '.join(catalogue.methodologies)}.")
    return list(catalogue.in_force(methodology, call.query.get("day", timezone.now().date())).series.values())


@get("methodologies/<str:methodology>/versions/<str:version>/", STAFF, gives=MethodologyText)
def read_methodology(call: Call, methodology: str, version: str) -> MethodologyVersion:
    """One version, with the TOML text that the engine reads."""
    return get_object_or_404(desk_versions(), code=methodology, version=version)


@get("closures/", EVERYONE, gives=ClosureSerializer, filters=ClosureFilters)
def list_closures(call: Call) -> QuerySet[Closure]:
    """The weekdays on which each calendar is closed."""
    return Closure.objects.filter(calendar__in=calendars_in(desk_catalogue()))


@post("closures/", (Role.ADMIN,), takes=Closing, gives=ClosureSerializer)
def change_closure(call: Call) -> Closure:
    """Close a weekday, or reopen one."""
    calendar, day = call.body.pop("calendar"), call.body.pop("day")
    return set_closure(desk_catalogue(), calendar, day, **call.body, **call.by)
