from django.urls import path

from compliance.methodologies.views import adoption, methodologies

urlpatterns = [
    path("methodologies/", methodologies.methodologies, name="methodologies"),
    path("methodologies/adopt/", adoption.adopt, name="methodology-adopt"),
    path("methodologies/<slug:code>/<version>/", methodologies.methodology, name="methodology"),
    path("methodologies/<slug:code>/<version>/changes/", methodologies.changes, name="methodology-changes"),
    path("methodologies/<slug:code>/<version>.pdf", methodologies.pdf, name="methodology-pdf"),
    path("methodologies/<slug:code>/<version>.toml", methodologies.toml, name="methodology-toml"),
]
