from django.urls import path

from compliance.corrections.views import corrections, requests

urlpatterns = [
    path("corrections/", corrections.corrections, name="corrections"),
    path("corrections/<int:pk>/", corrections.correction, name="correction"),
    path("corrections/new/<slug:methodology>/<day:day>/<slug:series>/", requests.new, name="correction-new"),
]
