from django.urls import path

from compliance.views import (
    case,
    cases,
    commentary,
    gaps,
    queries,
    single_source,
    source,
    sources,
    supervisors,
)

urlpatterns = [
    path("cases/", cases.cases, name="cases"),
    path("cases/policy/", cases.policy, name="policy"),
    path("cases/for/<int:pk>/", cases.case_for, name="case-for"),
    path("cases/<int:pk>/", case.case, name="case"),
    path("queries/", queries.queries, name="queries"),
    path("queries/<int:pk>/", queries.query, name="query"),
    path("notifications/", queries.notifications, name="notifications"),
    path("sources/", sources.sources, name="sources"),
    path("sources/balance/", sources.pool, name="pool"),
    path("sources/notes/", sources.notes, name="contact-notes"),
    path("sources/suspensions/", sources.suspensions, name="suspensions"),
    path("sources/<int:pk>/", source.source, name="source"),
    path("sources/people/<int:pk>/", source.contact, name="contact"),
    path("gaps/<slug:methodology>/<day:day>/<slug:region>/", gaps.gaps, name="gaps"),
    path("commentary/<slug:methodology>/<day:day>/<slug:region>/", commentary.commentary, name="commentary"),
    path("single-source/", single_source.queue, name="single-source"),
    path("single-source/record/", single_source.record, name="single-source-record"),
    path(
        "single-source/<slug:methodology>/<day:day>/<slug:series>/",
        single_source.analysis,
        name="single-source-price",
    ),
    path("supervisors/", supervisors.supervisors, name="supervisors"),
    path("supervisors/<int:pk>/approve/", supervisors.approve, name="supervisor-approve"),
    path("supervisors/<int:pk>/end/", supervisors.end, name="supervisor-end"),
]
