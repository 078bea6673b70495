from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.access import public, unguarded
from accounts.views import account, signing_in

urlpatterns = [
    path("sign-in/", public(signing_in.SignIn.as_view()), name="sign-in"),
    path("sign-in/code/", signing_in.code, name="sign-in-code"),
    path("sign-out/", unguarded(LogoutView.as_view()), name="sign-out"),
    path("account/", account.account, name="account"),
    path("account/password/", account.password, name="password"),
    path("account/second-factor/", account.second_factor, name="second-factor"),
    path("account/tokens/<int:pk>/revoke/", account.revoke, name="token-revoke"),
]
