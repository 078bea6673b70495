"""What the pages' forms share."""

from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from assessments.core.periods import FIRST_DAY, LAST_DAY


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    default_validators = [MinValueValidator(FIRST_DAY), MaxValueValidator(LAST_DAY)]

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, input_formats=["%Y-%m-%d"], **options)
