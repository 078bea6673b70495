from django.urls import include, path, register_converter

from pricedesk.converters import DayConverter
from pricedesk.monitoring import views

register_converter(DayConverter, "day")


handler500 = "pricedesk.failures.server_error"

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("metrics", views.metrics, name="metrics"),
    *(
        path("", include(f"{app}.urls"))
        for app in (
            "pricedesk.desk",
            "pricedesk.users",
            "pricedesk.api",
            "reports",
            "compliance",
            "assessments",
            "accounts",
        )
    ),
]
