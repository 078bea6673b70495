from django.urls import path

from assessments.history import views

urlpatterns = [path("changes/<str:label>/<int:pk>/", views.changes, name="changes")]
