"""For a WSGI server: `pricedesk.wsgi:application`."""

import os

from django.core.wsgi import get_wsgi_application

from pricedesk import home

# Before settings are read: with a throwaway key, each worker would refuse the others' sessions.
home.prepare(home.desk_home())
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricedesk.settings")

application = get_wsgi_application()
