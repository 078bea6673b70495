"""The editors who may sign off each report."""

from django.contrib.auth.models import User
from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from accounts.errors import Refused
from accounts.models import STAFF, Role
from assessments.common.api.call import Call
from assessments.common.api.fields import Code, Reason, RequestSerializer, ResponseSerializer
from assessments.common.api.routing import create, get, post
from assessments.signoff.filters import SupervisorFilters
from assessments.signoff.models import Supervisor, SupervisorApproval
from assessments.signoff.services import supervisors
from assessments.signoff.services.supervisors import APPOINTERS


class SupervisorSerializer(ResponseSerializer):
    approved_by = serializers.SerializerMethodField()

    class Meta:
        model = Supervisor
        fields = (
            *("id", "methodology", "user", "nominated_by", "nominated_at", "approved_by"),
            *("appointed_at", "ended_at"),
        )

    def get_approved_by(self, row: Supervisor) -> list[str]:
        return [approval.approved_by.username for approval in row.approvals.all()]


class Nominating(RequestSerializer):
    methodology = Code()
    user = Code(help_text="An editor's user name.")


@get("supervisors/", STAFF, gives=SupervisorSerializer, filters=SupervisorFilters)
def list_supervisors(call: Call) -> QuerySet[Supervisor]:
    """Supervisors and nominees, past and present."""
    approvals = Prefetch("approvals", SupervisorApproval.objects.select_related("approved_by").order_by("pk"))
    return Supervisor.objects.restrict(call.rights).prefetch_related(approvals)


@create("supervisors/", APPOINTERS, takes=Nominating, gives=SupervisorSerializer)
def nominate_supervisor(call: Call) -> Supervisor:
    """Nominate an editor."""
    if (user := User.objects.filter(username=call.body["user"], is_active=True).first()) is None:
        raise Refused("There is no active user of that name.")
    return supervisors.nominate(call.body["methodology"], user, **call.by)


@post("supervisors/<int:pk>/approve/", (Role.DIRECTOR,), gives=SupervisorSerializer)
def approve_supervisor(call: Call, pk: int) -> Supervisor:
    """Approve someone else's nomination."""
    return supervisors.approve_nomination(get_object_or_404(list_supervisors(call), pk=pk), **call.by)


@post("supervisors/<int:pk>/end/", APPOINTERS, takes=Reason, gives=SupervisorSerializer)
def end_appointment(call: Call, pk: int) -> Supervisor:
    """End an appointment, or turn down a nomination."""
    return supervisors.end_appointment(
        get_object_or_404(list_supervisors(call), pk=pk), **call.body, **call.by
    )
