from django.urls import path

from reports.feeds.views import averages, downloads

urlpatterns = [
    path("downloads/", downloads.downloads, name="downloads"),
    path("downloads/<slug:code>.<slug:form>", downloads.history_file, name="history-file"),
    path("reports/<slug:methodology>/<day:day>/pro-rating/", downloads.prorating, name="pro-rating"),
    path(
        "reports/<slug:methodology>/<day:day>/pro-rating.<slug:form>",
        downloads.prorating_file,
        name="pro-rating-file",
    ),
    path("averages/", averages.averages, name="averages"),
    path("averages.<slug:form>", averages.averages, name="averages-file"),
    path("averages/<slug:code>/", averages.series_averages, name="series-averages"),
    path("averages/<slug:code>.<slug:form>", averages.series_averages, name="series-averages-file"),
]
