from django.urls import path

from compliance.methodologies import views

urlpatterns = [
    path("methodologies/", views.methodologies, name="methodologies"),
    path("methodologies/adopt/", views.adopt, name="methodology-adopt"),
    path("methodologies/<slug:code>/<version>/", views.methodology, name="methodology"),
    path("methodologies/<slug:code>/<version>/changes/", views.changes, name="methodology-changes"),
    path("methodologies/<slug:code>/<version>.pdf", views.pdf, name="methodology-pdf"),
    path("methodologies/<slug:code>/<version>.toml", views.toml, name="methodology-toml"),
]
