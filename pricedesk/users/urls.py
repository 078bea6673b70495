from django.urls import path

from pricedesk.users import views

urlpatterns = [
    path("users/", views.users, name="users"),
    path("users/new/", views.new_user, name="user-new"),
    path("users/record/", views.record, name="account-record"),
    path("users/<int:pk>/", views.user, name="user"),
]
