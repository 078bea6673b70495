from django.urls import path

from compliance.surveillance.views import alerts, dependence

urlpatterns = [
    path("single-source/dependence/", dependence.dependence, name="dependence"),
    path("single-source/dependence/<slug:code>/", dependence.series_dependence, name="series-dependence"),
    path("alerts/", alerts.alerts, name="alerts"),
    path("alerts/scans/", alerts.scans, name="scans"),
    path("alerts/thresholds/", alerts.thresholds, name="alert-thresholds"),
    path("alerts/<int:pk>/", alerts.alert, name="alert"),
]
