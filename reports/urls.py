from django.urls import URLPattern, path

from reports.views import (
    calendars,
    correction_requests,
    corrections,
    deals,
    editions,
    methodologies,
    notices,
    signoffs,
)

urlpatterns: list[URLPattern] = [
    path("deals/", deals.deal_board, name="deal-board"),
    path("notices/", notices.notices, name="notices"),
    path("notices/<int:pk>/", notices.notice, name="notice"),
    path("notices/<int:pk>.pdf", notices.notice_pdf, name="notice-pdf"),
    path("corrections/", corrections.corrections, name="corrections"),
    path("corrections/<int:pk>/", corrections.correction, name="correction"),
    path(
        "corrections/new/<slug:methodology>/<day:day>/<slug:series>/",
        correction_requests.new,
        name="correction-new",
    ),
    path("sign-off/<slug:methodology>/<day:day>/draft.pdf", signoffs.draft_pdf, name="draft-pdf"),
    path("sign-off/<slug:methodology>/<day:day>/<slug:region>/", signoffs.sign_off, name="sign-off"),
    path("reports/", editions.editions, name="editions"),
    path("reports/<slug:methodology>/<day:day>/", editions.edition, name="edition"),
    path("reports/<slug:methodology>/<day:day>.pdf", editions.edition_pdf, name="edition-pdf"),
    path("reports/<slug:methodology>/<day:day>.<slug:form>", editions.edition_prices, name="edition-prices"),
    path("reports/<slug:methodology>/<day:day>/publish/", signoffs.publish, name="publish"),
    path("methodologies/", methodologies.methodologies, name="methodologies"),
    path("methodologies/adopt/", methodologies.adopt, name="methodology-adopt"),
    path("methodologies/<slug:code>/<version>/", methodologies.methodology, name="methodology"),
    path("methodologies/<slug:code>/<version>/changes/", methodologies.changes, name="methodology-changes"),
    path("methodologies/<slug:code>/<version>.pdf", methodologies.pdf, name="methodology-pdf"),
    path("methodologies/<slug:code>/<version>.toml", methodologies.toml, name="methodology-toml"),
    path("calendars/", calendars.calendars, name="calendars"),
]
