from django.apps import AppConfig


class PricedeskConfig(AppConfig):
    name = "pricedesk"

    def ready(self) -> None:
        from pricedesk import (
            celery,  # noqa: F401  (sets the broker before any task is sent)
            deploy_checks,  # noqa: F401
        )
        from pricedesk.logs import log_threads_faults
        from pricedesk.monitoring import heartbeats, task_log  # noqa: F401  (they connect to Celery's signals)

        log_threads_faults()
