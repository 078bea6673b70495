from django.urls import path

from reports.notices import views

urlpatterns = [
    path("notices/", views.notices, name="notices"),
    path("notices/<int:pk>/", views.notice, name="notice"),
    path("notices/<int:pk>.pdf", views.notice_pdf, name="notice-pdf"),
    path("notices/corrections/", views.notices, {"kind": "correction"}, name="correction-notices"),
]
