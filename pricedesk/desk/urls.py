from django.urls import path

from pricedesk.desk.views import board, curve_review, curves, home, price, series

urlpatterns = [
    path("", home.home, name="home"),
    path("board/", board.board, name="board"),
    path("board/<methodology>/<day:day>/", board.board_day, name="board-day"),
    path("prices/<methodology>/<day:day>/<series>/", price.price, name="price"),
    path("curves/", curves.curves, name="curves"),
    path("curves/<methodology>/<day:day>/", curves.curves_day, name="curves-day"),
    path("curves/<methodology>/<day:day>/points.<form>", curves.curves_file, name="curves-file"),
    path("curves/<methodology>/<day:day>/review/", curve_review.review, name="curve-review"),
    path("curves/<methodology>/<day:day>/correlations/", curves.correlations, name="curve-correlations"),
    path("curves/<methodology>/<day:day>/monitoring/", curves.monitoring, name="curve-monitoring"),
    path("curves/<methodology>/<day:day>/series/<series>/", curves.curve, name="curve"),
    path("series/", series.series_list, name="series-list"),
    path("series/<code>/", series.series, name="series"),
]
