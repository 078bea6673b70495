from django.urls import path

from assessments.sources.views import source, sources

urlpatterns = [
    path("sources/", sources.sources, name="sources"),
    path("sources/balance/", sources.pool, name="pool"),
    path("sources/notes/", sources.notes, name="contact-notes"),
    path("sources/suspensions/", sources.suspensions, name="suspensions"),
    path("sources/<int:pk>/", source.source, name="source"),
    path("sources/people/<int:pk>/", source.contact, name="contact"),
]
