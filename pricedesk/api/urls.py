from importlib import import_module

from django.urls import include, path, re_path
from django.views.generic import RedirectView

from accounts.access import public
from pricedesk.api import docs, routing

# In the order of a day's work, which is also that of the docs.
TOPICS = (
    "submissions",
    "imports",
    "values",
    "methodologies",
    "days",
    "prices",
    "cases",
    "queries",
    "judgments",
    "sign_offs",
    "published",
    "deal_board",
    "curves",
    "feeds",
    "corrections",
    "notices",
    "consultations",
    "proposals",
    "backtests",
    "upgrades",
    "comments",
    "annual_reviews",
    "sources",
    "contacts",
    "suspensions",
    "supervisors",
    "alerts",
    "dependence",
    "registers",
    "complaints",
    "audits",
    "record",
    "packs",
    "users",
    "tokens",
)
for topic in TOPICS:
    import_module(f"pricedesk.api.endpoints.{topic}")

urlpatterns = [
    path("api/v1/", public(RedirectView.as_view(pattern_name="api-docs")), name="api-root"),
    path("api/v1/docs/", docs.browse, name="api-docs"),
    path("api/v1/schema/", docs.schema, name="api-schema"),
    path("api/v1/", include(routing.patterns())),
    re_path(r"^api/v1/", docs.nowhere, name="api-nowhere"),
]
