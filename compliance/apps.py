from django.apps import AppConfig


class ComplianceConfig(AppConfig):
    name = "compliance"

    def ready(self) -> None:
        from accounts.events import NOTIFIERS
        from assessments.services.runs import AFTER_RUN
        from compliance.services.case_states import follow_run
        from compliance.services.outbox import notify

        if follow_run not in AFTER_RUN:
            AFTER_RUN.append(follow_run)
        if notify not in NOTIFIERS:
            NOTIFIERS.append(notify)
