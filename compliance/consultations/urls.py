from django.urls import path

from compliance.consultations.views import annual_reviews, backtests, comments, proposals, public, upgrades

urlpatterns = [
    path("consultations/", public.consultations, name="consultations"),
    path("consultations/<int:pk>/", public.consultation, name="consultation"),
    path("consultations/<int:pk>.toml", public.proposed_text, name="consultation-toml"),
    path("proposals/", proposals.proposals, name="proposals"),
    path("proposals/upgrades/<str:code>/", upgrades.upgrade, name="upgrade"),
    path("proposals/<int:pk>/", proposals.proposal, name="proposal"),
    path("proposals/<int:pk>/draft/", proposals.draft, name="proposal-draft"),
    path("proposals/<int:pk>/draft/<int:number>.toml", proposals.draft_file, name="proposal-toml"),
    path("proposals/<int:pk>/back-test/", backtests.backtest, name="proposal-backtest"),
    path("proposals/<int:pk>/back-test/<int:run>.csv", backtests.backtest_file, name="proposal-csv"),
    path("proposals/<int:pk>/comments/", comments.comments, name="proposal-comments"),
    path("proposals/<int:pk>/preview/", proposals.preview, name="proposal-preview"),
    path("annual-reviews/", annual_reviews.reviews, name="annual-reviews"),
    path("annual-reviews/<int:pk>/", annual_reviews.review, name="annual-review"),
]
