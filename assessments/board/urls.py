from django.urls import path

from assessments.board.views import board, price, series

urlpatterns = [
    path("board/", board.board, name="board"),
    path("board/<methodology>/<day:day>/", board.board_day, name="board-day"),
    path("prices/<methodology>/<day:day>/<series>/", price.price, name="price"),
    path("series/", series.series_list, name="series-list"),
    path("series/<code>/", series.series, name="series"),
]
