from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.urls import include, path, register_converter

from accounts.access import unguarded
from accounts.models import Agency
from pricedesk.converters import DayConverter

register_converter(DayConverter, "day")


@unguarded
def health(request: HttpRequest) -> JsonResponse:
    try:
        ready = Agency.objects.exists()
    except DatabaseError:
        ready = False
    return JsonResponse({"status": "ok" if ready else "unavailable"}, status=200 if ready else 503)


handler500 = "pricedesk.failures.server_error"

urlpatterns = [
    path("healthz", health, name="health"),
    *(
        path("", include(f"{app}.urls"))
        for app in (
            "pricedesk.desk",
            "pricedesk.users",
            "pricedesk.api",
            "reports",
            "compliance",
            "assessments",
            "accounts",
        )
    ),
]
