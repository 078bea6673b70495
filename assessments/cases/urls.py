from django.urls import path

from assessments.cases.views import case, cases, queries

urlpatterns = [
    path("cases/", cases.cases, name="cases"),
    path("cases/policy/", cases.policy, name="policy"),
    path("cases/for/<int:pk>/", cases.case_for, name="case-for"),
    path("cases/<int:pk>/", case.case, name="case"),
    path("queries/", queries.queries, name="queries"),
    path("queries/<int:pk>/", queries.query, name="query"),
    path("notifications/", queries.notifications, name="notifications"),
]
