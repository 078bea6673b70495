from django.urls import path

from assessments.signoff.views import commentary, day_closures, single_source, supervisors

urlpatterns = [
    path("close-day/<slug:methodology>/<day:day>/", day_closures.close_day, name="close-day"),
    path("commentary/<slug:methodology>/<day:day>/<slug:region>/", commentary.commentary, name="commentary"),
    path("single-source/", single_source.queue, name="single-source"),
    path("single-source/record/", single_source.record, name="single-source-record"),
    path(
        "single-source/<slug:methodology>/<day:day>/<slug:series>/",
        single_source.analysis,
        name="single-source-price",
    ),
    path("supervisors/", supervisors.supervisors, name="supervisors"),
    path("supervisors/<int:pk>/approve/", supervisors.approve, name="supervisor-approve"),
    path("supervisors/<int:pk>/end/", supervisors.end, name="supervisor-end"),
]
