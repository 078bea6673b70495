from django.urls import path

from assessments.curves.views import curves, review

urlpatterns = [
    path("curves/", curves.curves, name="curves"),
    path("curves/<methodology>/<day:day>/", curves.curves_day, name="curves-day"),
    path("curves/<methodology>/<day:day>/points.<form>", curves.curves_file, name="curves-file"),
    path("curves/<methodology>/<day:day>/review/", review.review, name="curve-review"),
    path("curves/<methodology>/<day:day>/correlations/", curves.correlations, name="curve-correlations"),
    path("curves/<methodology>/<day:day>/monitoring/", curves.monitoring, name="curve-monitoring"),
    path("curves/<methodology>/<day:day>/series/<series>/", curves.curve, name="curve"),
]
