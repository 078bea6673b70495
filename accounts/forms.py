"""The forms of signing in and of one's own account."""

from typing import Any

from django import forms
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, max_length=1000, strip=False, widget=widget, help_text=help_text)


def _code(help_text: str, **attrs: Any) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", **attrs})
    return forms.CharField(max_length=40, widget=widget, help_text=help_text)


class SignInForm(AuthenticationForm):
    password = _password("Password", "current-password")
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That user name and password do not match. Capital letters matter in both."
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = "User name"

    def clean_username(self) -> str:
        if len(name := self.cleaned_data["username"]) > 150:
            raise forms.ValidationError("A user name has at most 150 characters.")
        return name


class CodeForm(forms.Form):
    code = _code("The six digits in your authenticator app, or a recovery code.", autofocus=True)


class ConfirmForm(forms.Form):
    """Asks for the password again, so that an open screen is not enough. Wrong ones count to a lockout."""

    password = _password("Your password", "current-password")

    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(request.POST if request.method == "POST" else None, **options)
        self.request = request

    def clean_password(self) -> str:
        password = self.cleaned_data["password"]
        if not authenticate(self.request, username=self.request.user.get_username(), password=password):
            raise forms.ValidationError("That is not your password.")
        return password


class PasswordForm(ConfirmForm):
    password = _password("Present password", "current-password")
    new_password = _password("New password", "new-password", "Ten characters or more, and not a common one.")
    new_password_again = _password("New password again", "new-password")

    def clean_new_password_again(self) -> str:
        again = self.cleaned_data["new_password_again"]
        if again != self.cleaned_data.get("new_password", again):
            raise forms.ValidationError("The two new passwords differ.")
        return again


class EnrolForm(ConfirmForm):
    code = _code("The six digits that the app now shows.", inputmode="numeric")
    field_order = ["code", "password"]


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it.")
    days = forms.TypedChoiceField(
        label="Lasts",
        choices=[(30, "30 days"), (90, "90 days"), (365, "A year"), ("", "Until revoked")],
        coerce=int,
        empty_value=None,
        initial=365,
        required=False,
    )
    read_only = forms.BooleanField(required=False)
