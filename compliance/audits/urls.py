from django.urls import path

from compliance.audits import views

urlpatterns = [
    path("controls/", views.controls, name="controls"),
    path("controls/audits/", views.audits, name="audits"),
    path("controls/audits/<int:pk>/", views.audit, name="audit"),
    path("controls/audits/<int:pk>.<slug:form>", views.audit_file, name="audit-file"),
]
