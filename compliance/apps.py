from django.apps import AppConfig


class ComplianceConfig(AppConfig):
    name = "compliance"

    def ready(self) -> None:
        from assessments.services.runs import AFTER_RUN
        from compliance.services.case_states import follow_run

        if follow_run not in AFTER_RUN:
            AFTER_RUN.append(follow_run)
