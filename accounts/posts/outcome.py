"""What became of a POST, as `attempt` and the middleware tell each other."""

from dataclasses import dataclass

from django.http import HttpRequest


@dataclass
class Outcome:
    reached_view: bool = False
    accepted: bool = False  # a service went through
    refused: bool = False  # a form was invalid, or a service refused
    changed_nothing: bool = False  # it went through, but the record is as it was
    answered: bool = False  # the answer is a stored one, which has any text that was not saved

    @property
    def is_done(self) -> bool:
        return self.accepted and not self.refused and not self.changed_nothing


def outcome_of(request: HttpRequest) -> Outcome:
    return vars(request).setdefault("form_outcome", Outcome())
