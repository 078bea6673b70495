from django.urls import include, path, register_converter

from pricedesk.converters import DayConverter
from pricedesk.operations.monitoring import views

register_converter(DayConverter, "day")

FEATURES = (
    "pricedesk.api",
    "pricedesk.front",
    "pricedesk.users",
    "compliance.evidence",
    "compliance.audits",
    "compliance.surveillance",
    "compliance.registers",
    "compliance.methodologies",
    "compliance.consultations",
    "compliance.corrections",
    "reports.feeds",
    "reports.editions",
    "reports.notices",
    "assessments.board",
    "assessments.signoff",
    "assessments.curves",
    "assessments.cases",
    "assessments.judgments",
    "assessments.history",
    "assessments.submissions",
    "assessments.sources",
    "accounts",
)

handler500 = "pricedesk.operations.failures.server_error"

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("metrics", views.metrics, name="metrics"),
    *(path("", include(f"{feature}.urls")) for feature in FEATURES),
]
