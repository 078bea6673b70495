"""The web server and, where there is no broker, the worker and beat beside it."""

import os
import signal
import sys
import threading

from celery.beat import Scheduler, Service
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from assessments.core.errors import InputError
from pricedesk.celery import app, remove_slots
from pricedesk.operations import startup

# A file at the limit, and room for the form around it.
_MAX_BODY = 110 * 2**20


def serve(host: str, port: int) -> None:
    """Serve until interrupted. Every act is one transaction, so stopping at any moment loses nothing."""
    startup.require_folder()
    if host not in ("0.0.0.0", "::"):
        settings.ALLOWED_HOSTS.append(f"[{host}]" if ":" in host else host)
    try:
        server = create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=8,
            ident="pricedesk",
            max_request_body_size=_MAX_BODY,
            # Behind a proxy, settings say how far its headers are believed.
            clear_untrusted_proxy_headers=not settings.TRUSTED_PROXIES,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot listen on {host}:{port}: {cause}. Try another --host or --port.") from None
    # After each query a writer waits this long for a busy thread to yield, with the ledger's lock in hand.
    sys.setswitchinterval(0.0005)
    if settings.EMBEDDED_WORKER:
        _start_embedded()
    port = getattr(server, "effective_port", port)
    print(f"Serving on http://{f'[{host}]' if ':' in host else host}:{port}/ (Ctrl+C stops it)", flush=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    if settings.EMBEDDED_WORKER:
        remove_slots()
        os._exit(0)  # Python would wait for the pool's threads, and so for a whole audit


def _start_embedded() -> None:
    app.loader.import_default_modules()
    # With a limit on prefetching, it would idle for up to two seconds before each acknowledgement.
    worker = app.WorkController(pool="threads", concurrency=1, prefetch_multiplier=0)
    # A schedule in memory is enough: the sweeps find whatever fell due while the desk was down.
    beat = Service(app, scheduler_cls=Scheduler, max_interval=5)
    for name, work in (("worker", worker.start), ("beat", beat.start)):
        threading.Thread(target=work, name=name, daemon=True).start()
