from django.urls import include, path, re_path
from django.views.generic import RedirectView

from accounts.access import public
from assessments.common.api import routing
from pricedesk.api import docs

# Each tag of the API's docs, and the module of its endpoints. They are in the order of a day's work.
TAGS = {
    "submissions": "assessments.submissions.api.submissions",
    "imports": "assessments.submissions.api.imports",
    "values": "assessments.submissions.api.values",
    "methodologies": "compliance.methodologies.api",
    "days": "assessments.signoff.api.days",
    "prices": "assessments.board.api",
    "cases": "assessments.cases.api.cases",
    "queries": "assessments.cases.api.queries",
    "judgments": "assessments.judgments.api",
    "sign-offs": "assessments.signoff.api.sign_offs",
    "published": "reports.editions.api.published",
    "deal-board": "reports.editions.api.deal_board",
    "curves": "assessments.curves.api",
    "feeds": "reports.feeds.api",
    "corrections": "compliance.corrections.api",
    "notices": "reports.notices.api",
    "consultations": "compliance.consultations.api.consultations",
    "proposals": "compliance.consultations.api.proposals",
    "backtests": "compliance.consultations.api.backtests",
    "upgrades": "compliance.consultations.api.upgrades",
    "comments": "compliance.consultations.api.comments",
    "annual-reviews": "compliance.consultations.api.annual_reviews",
    "sources": "assessments.sources.api.sources",
    "contacts": "assessments.sources.api.contacts",
    "suspensions": "assessments.sources.api.suspensions",
    "supervisors": "assessments.signoff.api.supervisors",
    "alerts": "compliance.surveillance.api.alerts",
    "dependence": "compliance.surveillance.api.dependence",
    "registers": "compliance.registers.api.registers",
    "complaints": "compliance.registers.api.complaints",
    "audits": "compliance.audits.api",
    "record": "assessments.history.api",
    "packs": "compliance.evidence.api",
    "users": "pricedesk.users.api.users",
    "tokens": "pricedesk.users.api.tokens",
}

urlpatterns = [
    path("api/v1/", public(RedirectView.as_view(pattern_name="api-docs")), name="api-root"),
    path("api/v1/docs/", docs.browse, name="api-docs"),
    path("api/v1/schema/", docs.schema, name="api-schema"),
    path("api/v1/", include(routing.patterns(TAGS))),
    re_path(r"^api/v1/", docs.nowhere, name="api-nowhere"),
]
