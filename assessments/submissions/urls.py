from django.urls import path

from assessments.submissions.views import entry, imports, submissions, uploads, values

urlpatterns = [
    path("submissions/", submissions.submissions, name="submissions"),
    path("submissions/new/", entry.new, name="submission-new"),
    path("submissions/specification/", entry.specification, name="submission-specification"),
    path("submissions/<int:pk>/", submissions.submission, name="submission"),
    path("submissions/<int:pk>/amend/", entry.amend, name="submission-amend"),
    path("submissions/<int:pk>/withdraw/", entry.withdraw, name="submission-withdraw"),
    path("values/", values.sheet, name="values"),
    path("values/all/", values.values, name="values-list"),
    path("imports/", imports.imports, name="imports"),
    path("imports/<int:pk>/original/", imports.original, name="import-original"),
    path("imports/upload/", uploads.upload, name="upload"),
    path("imports/upload/<slug:token>/", uploads.preview, name="upload-preview"),
]
