from django.urls import path

from assessments.judgments import views

urlpatterns = [path("gaps/<slug:methodology>/<day:day>/<slug:region>/", views.gaps, name="gaps")]
