from django.urls import path

from reports.feeds import views

urlpatterns = [
    path("downloads/", views.downloads, name="downloads"),
    path("downloads/<slug:code>.<slug:form>", views.history_file, name="history-file"),
    path("reports/<slug:methodology>/<day:day>/pro-rating/", views.prorating, name="pro-rating"),
    path(
        "reports/<slug:methodology>/<day:day>/pro-rating.<slug:form>",
        views.prorating_file,
        name="pro-rating-file",
    ),
    path("averages/", views.averages, name="averages"),
    path("averages.<slug:form>", views.averages, name="averages-file"),
    path("averages/<slug:code>/", views.series_averages, name="series-averages"),
    path("averages/<slug:code>.<slug:form>", views.series_averages, name="series-averages-file"),
]
