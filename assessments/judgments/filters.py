from typing import Any

from assessments.common.filters import OfPrice, Search, Searched
from assessments.core.results import Price
from assessments.rulebooks.filters import series_named
from assessments.runs.services.days import Day


class AnalysisFilters(OfPrice):
    boxes = ("q", "day")

    q = Search("group", "text", "written_by__username", also=series_named, words=100)


class GapFilters(Searched):
    blank = "All"

    def __init__(self, data: Any, day: Day, region: str) -> None:
        used = {series.section for series in day.methodology.series.values() if series.region == region}
        super().__init__(data, section=[pair for pair in day.methodology.sections.items() if pair[0] in used])
        self.region = region

    def keep(self, day: Day, prices: list[Price]) -> list[Price]:
        return [
            price
            for price in prices
            if (series := day.series(price.series)).region == self.region
            and self.value("section") in ("", series.section)
            and self.finds(series.name, series.code)
        ]
