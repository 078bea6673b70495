from django.apps import AppConfig


class ComplianceConfig(AppConfig):
    name = "compliance"

    def ready(self) -> None:
        from accounts.events import NOTIFIERS
        from assessments.services.runs import AFTER_RUN
        from compliance.services.case_states import follow_run
        from compliance.services.judgment_notices import tell_of_reopened_judgments
        from compliance.services.outbox import notify

        for follow in (follow_run, tell_of_reopened_judgments):
            if follow not in AFTER_RUN:
                AFTER_RUN.append(follow)
        if notify not in NOTIFIERS:
            NOTIFIERS.append(notify)
