from django.urls import URLPattern, path

from reports.views import notices

urlpatterns: list[URLPattern] = [
    path("notices/", notices.notices, name="notices"),
    path("notices/<int:pk>/", notices.notice, name="notice"),
    path("notices/<int:pk>.pdf", notices.notice_pdf, name="notice-pdf"),
]
