from django.urls import path

from compliance.registers.views import complaints, registers

urlpatterns = [
    path("registers/", registers.index, name="registers"),
    path("registers/<slug:code>/", registers.listing, name="register"),
    path("registers/<slug:code>/new/", registers.new, name="register-new"),
    path("registers/<slug:code>/<int:pk>/", registers.entry, name="register-entry"),
    path("registers/<slug:code>/<int:pk>/file/", registers.file, name="register-file"),
    path("complaints/", complaints.complain, name="complain"),
    path("complaints/query/", complaints.complain, {"query": True}, name="ask-about-price"),
    path("complaints/<slug:receipt>/", complaints.receipt, name="complaint-receipt"),
]
