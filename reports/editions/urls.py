from django.urls import path

from reports.editions.views import deals, editions, signoffs

urlpatterns = [
    path("deals/", deals.deal_board, name="deal-board"),
    path("deals/audience/", deals.audience, name="deal-board-audience"),
    path("sign-off/<slug:methodology>/<day:day>/draft.pdf", signoffs.draft_pdf, name="draft-pdf"),
    path("sign-off/<slug:methodology>/<day:day>/<slug:region>/", signoffs.sign_off, name="sign-off"),
    path("reports/", editions.editions, name="editions"),
    path("reports/<slug:methodology>/<day:day>/", editions.edition, name="edition"),
    path("reports/<slug:methodology>/<day:day>.pdf", editions.edition_pdf, name="edition-pdf"),
    path("reports/<slug:methodology>/<day:day>.<slug:form>", editions.edition_prices, name="edition-prices"),
    path("reports/<slug:methodology>/<day:day>/publish/", signoffs.publish, name="publish"),
]
