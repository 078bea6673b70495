"""What became of a POST, as `attempt` and the middleware tell each other."""

from dataclasses import dataclass

from django.http import HttpRequest


@dataclass
class Outcome:
    reached_view: bool = False
    accepted: bool = False  # a service went through
    refused: bool = False  # a form was invalid, or a service refused
    answered: bool = False  # the answer is a stored one, which has any text that was not saved

    @property
    def is_text_safe(self) -> bool:
        return self.answered or (self.accepted and not self.refused)


def outcome_of(request: HttpRequest) -> Outcome:
    return vars(request).setdefault("form_outcome", Outcome())
