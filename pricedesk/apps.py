from django.apps import AppConfig


class PricedeskConfig(AppConfig):
    name = "pricedesk"

    def ready(self) -> None:
        # Importing these sets the broker, registers checks, and connects to Celery's signals.
        from assessments.common.logs import log_threads_faults
        from pricedesk import celery  # noqa: F401
        from pricedesk.operations import deploy_checks  # noqa: F401
        from pricedesk.operations.monitoring import heartbeats, task_log  # noqa: F401

        log_threads_faults()
