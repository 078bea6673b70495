from django.urls import path

from compliance.evidence.views import packs, trail

urlpatterns = [
    path("verifier-keys.txt", packs.keys_text, name="verifier-keys"),
    path("checkpoint/consistency/", packs.consistency, name="consistency"),
    path("receipts/<int:pk>.json", packs.receipt, name="receipt"),
    path("evidence/", packs.packs, name="evidence"),
    path("trail/", trail.trail, name="trail"),
    path("trail/<slug:methodology>/<day:day>/<slug:series>/", trail.price_trail, name="price-trail"),
]
