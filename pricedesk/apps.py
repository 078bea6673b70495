from django.apps import AppConfig


class PricedeskConfig(AppConfig):
    name = "pricedesk"

    def ready(self) -> None:
        from pricedesk import celery  # noqa: F401  (sets the broker before any task is sent)
