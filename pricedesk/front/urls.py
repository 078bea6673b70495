from django.urls import path

from pricedesk.front.views import calendars, home, site

urlpatterns = [
    path("", home.home, name="home"),
    path("calendars/", calendars.calendars, name="calendars"),
    path("calendar.ics", site.calendar_file, name="calendar-file"),
    path("checkpoint/", site.checkpoint, name="checkpoint"),
    path("checkpoint.txt", site.checkpoint_text, name="checkpoint-text"),
    path("verifier-key.txt", site.key_text, name="verifier-key"),
]
