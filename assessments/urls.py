from django.urls import path

from assessments.views import changes

urlpatterns = [
    path("changes/<str:label>/<int:pk>/", changes.changes, name="changes"),
]
