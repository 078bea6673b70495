"""Django settings, taken from the environment."""

import os
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from assessments.common.logs import log_settings
from pricedesk.home import desk_home, secret_key
from pricedesk.mail import mail_settings


def _whole_number(name: str, default: int) -> int:
    words = os.environ.get(name) or str(default)
    if not words.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number.")
    return int(words)


PACKAGE = Path(__file__).resolve().parent
PRICEDESK_HOME = desk_home()

SECRET_KEY = secret_key(PRICEDESK_HOME)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *os.environ.get("PRICEDESK_HOSTS", "").split()]

# The address at which people reach the desk. An https one turns on every production setting.
_url = urlsplit(os.environ.get("PRICEDESK_URL", ""))
if _url.geturl():
    if _url.scheme not in ("http", "https") or not _url.hostname or _url.path.strip("/"):
        raise ImproperlyConfigured("PRICEDESK_URL must be like https://desk.example.com, with no path.")
    ALLOWED_HOSTS.append(_url.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_url.scheme}://{_url.netloc}"]
_https = _url.scheme == "https"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https
SECURE_HSTS_SECONDS = _whole_number("PRICEDESK_HSTS_SECONDS", 365 * 86400) if _https else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
# How many proxies stand in front. `serve` speaks no TLS itself, so https implies one.
TRUSTED_PROXIES = _whole_number("PRICEDESK_PROXIES", int(_https))
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None

# DRF, django-filter and drf-spectacular are left out: they need no app, and commands start sooner.
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "simple_history",
    "axes",
    "django_otp.plugins.otp_totp",
    "drf_spectacular_sidecar",
    "ledger",
    "accounts",
    "assessments",
    "compliance",
    "reports",
    "pricedesk",
]

MIDDLEWARE = [
    "pricedesk.operations.monitoring.request_log.RequestLogMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "accounts.headers.HeadersMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "accounts.posts.typed_text.TypedTextMiddleware",
    "accounts.access.AccessMiddleware",
    "accounts.posts.once.SendOnceMiddleware",
    "assessments.public_text.views.ConfirmNamesMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "pricedesk.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A checkout has the templates beside this package; a wheel carries them inside it.
        "DIRS": [] if (PACKAGE / "templates").is_dir() else [PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "pricedesk.front.navigation.frame",
            ],
            "libraries": {
                "alerts": "compliance.surveillance.templatetags",
                "changes": "assessments.history.templatetags",
                "charts": "assessments.common.templatetags.charts",
                "corrections": "compliance.corrections.templatetags",
                "figures": "assessments.common.templatetags.figures",
                "links": "assessments.common.templatetags.links",
                "stand_ins": "assessments.common.templatetags.stand_ins",
            },
        },
    }
]

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": PRICEDESK_HOME / "desk.sqlite3"}
if os.environ.get("DATABASE_URL"):
    try:
        _database = dict(dj_database_url.parse(os.environ["DATABASE_URL"]))
    except ValueError:
        _database = {"ENGINE": ""}
    if not _database["ENGINE"].endswith(("sqlite3", "postgresql")):
        raise ImproperlyConfigured("DATABASE_URL must be postgres://USER@HOST/NAME or sqlite:///PATH.")
if _database["ENGINE"].endswith("sqlite3"):
    _database["ENGINE"] = "pricedesk.sqlite3"
    _database["OPTIONS"] = {
        # Writers queue for the lock at BEGIN instead of failing halfway through.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": (
            # On macOS, only the full kind of sync reaches the disk.
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=1;"
            # Or the WAL would stay as large as an import, or the writes during a backup, had made it.
            "PRAGMA journal_size_limit=67108864;"
            # Without recursive triggers, INSERT OR REPLACE would pass the guards.
            "PRAGMA recursive_triggers=1"
        ),
    }
else:
    _database["ENGINE"] = "pricedesk.postgresql"
    # Opening a connection costs more than most pages do. A kept one is tried before each request uses it.
    _database["CONN_MAX_AGE"] = _whole_number("PRICEDESK_CONNECTION_SECONDS", 600)
    _database["CONN_HEALTH_CHECKS"] = True
    # The URL's own options win. Without these, a server that has vanished is waited on for hours.
    _patience = {
        "connect_timeout": 10,
        "keepalives_idle": 30,
        "keepalives_interval": 10,
        "keepalives_count": 3,
    }
    _database["OPTIONS"] = {"application_name": "pricedesk", **_patience, **_database.get("OPTIONS", {})}
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

USE_TZ = True
TIME_ZONE = "UTC"
USE_I18N = False
LANGUAGE_CODE = "en-gb"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "/"
SESSION_COOKIE_AGE = _whole_number("PRICEDESK_SESSION_HOURS", 14) * 3600

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together: not the whole office behind one proxy, nor an editor at a stranger's whim.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "accounts.limits.client_address"
AXES_LOCKOUT_CALLABLE = "accounts.lockout.locked_out"
# axes stores the fields of a failed form, except these.
AXES_SENSITIVE_PARAMETERS = ["username", "code", "new_password", "new_password_again", "csrfmiddlewaretoken"]
AXES_VERBOSE = False

# Requests a minute; 0 for no limit. The first four are by address, the others by user.
RATE_LIMITS = {
    name: _whole_number(f"PRICEDESK_RATE_{name.upper().replace('-', '_')}", default)
    for name, default in {
        "sign-in": 60,
        "comment": 3,
        "complaint": 3,
        "public": 600,
        "pages": 1200,
        "api": 1200,
    }.items()
}

REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "URL_FORMAT_OVERRIDE": None,
    # An error may quote half of a surrogate pair, which only an escape can carry.
    "UNICODE_JSON": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "pricedesk",
    "DESCRIPTION": (
        "Submit market data, work the day's prices, and read what was published. A text for readers outside "
        "the desk is refused if it names a source, unless the body lists that source in `confirm_names`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "PATH_CONVERTER_OVERRIDES": {"day": {"type": "string", "format": "date"}},
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
    # Choices stay beside their field, where the default would move them out under invented names.
    "POSTPROCESSING_HOOKS": ["pricedesk.api.confirmed_names.describe_confirmed_names"],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}

globals().update(mail_settings(os.environ.get("EMAIL_URL", ""), PRICEDESK_HOME))
DEFAULT_FROM_EMAIL = os.environ.get("EMAIL_FROM") or "pricedesk@localhost"
# Where links in emails lead.
PRICEDESK_URL = (os.environ.get("PRICEDESK_URL") or "http://localhost:8000").rstrip("/")

# With no broker, `serve` runs the worker and beat as threads.
CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or "memory://localhost/"
EMBEDDED_WORKER = CELERY_BROKER_URL.startswith("memory://")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {"polling_interval": 0.2} if EMBEDDED_WORKER else {}
if CELERY_BROKER_URL.startswith(("redis://", "rediss://", "redis+socket://")):
    # Without these, a server that has vanished is waited on for ever. RabbitMQ has its heartbeats.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 5, "socket_timeout": 30}
elif not CELERY_BROKER_URL.startswith(("memory://", "amqp://", "amqps://")):
    raise ImproperlyConfigured("CELERY_BROKER_URL must be redis://HOST/0 or amqp://USER:PASSWORD@HOST/VHOST.")
# Workers and beat outwait an outage of any length.
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# What goes on the slow queue, with the kind of slot that it takes in a worker.
SLOW_TASKS = {
    "compliance.send_mail": "mail",
    "compliance.score_sources": "scores",
    "compliance.run_backtests": "backtest",
    "compliance.watch_markets": "scan",
    "reports.run_audits": "audit",
    "reports.audit_part": "audit",
}
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("celery", "slow")}
CELERY_TASK_ROUTES = {task: {"queue": "slow"} for task in SLOW_TASKS}
# Hard limits only: a soft limit's exception would be recorded as the failure of a control or a back-test.
CELERY_TASK_TIME_LIMIT = 15 * 60
CELERY_TASK_ANNOTATIONS = {task: {"time_limit": 6 * 3600} for task in SLOW_TASKS}
# A message is acknowledged as its task starts. So none is held for long, and neither Redis's visibility
# timeout nor RabbitMQ's consumer timeout comes into play.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# This cancels only tasks that acknowledge late, so none. Unset, each lost connection logs a long warning.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_WORKER_CONSUMER = "accounts.jobs.consumer:ReconnectingConsumer"
# Beat keeps no file for a crash to damage, or for two beats to fight over.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# Due work is state in the database, so these sweeps make up for any message that a broker loses.
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": seconds, "options": {"expires": 4 * seconds}}
    for task, seconds in {
        "assessments.watch_timestamps": 10,
        "compliance.chase_cases": 30,
        "compliance.send_mail": 30,
        "compliance.score_sources": 300,
        "compliance.run_backtests": 60,
        "compliance.watch_markets": 60,
        "reports.advance_consultations": 60,
        "reports.publish_due": 30,
        "reports.run_audits": 60,
        "reports.checkpoint": 60,
        "accounts.tidy": 3600,
    }.items()
}

LOGGING = log_settings(
    os.environ.get("PRICEDESK_LOG_FORMAT") or "text", os.environ.get("PRICEDESK_LOG_LEVEL") or "info"
)
# Opens /metrics. With none, it stays shut.
METRICS_TOKEN = os.environ.get("PRICEDESK_METRICS_TOKEN", "")
if 0 < len(METRICS_TOKEN) < 20:
    raise ImproperlyConfigured("PRICEDESK_METRICS_TOKEN must have at least 20 characters.")
