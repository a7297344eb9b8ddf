"""Settings come from the environment. With none set: SQLite, one process, this machine only."""

from datetime import timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import django_stubs_ext
import environ

from siding.project.data_folder import data_folder, secret_key
from siding.project.monitoring import logs
from siding.web.address import LOOPBACK, Address

django_stubs_ext.monkeypatch()
env = environ.Env()
HERE = Path(__file__).resolve().parent
DATA = data_folder()
DEMO = env.bool("HARUTEE_DEMO", default=False)
ADDRESS = Address.read(env.str("HARUTEE_URL", default="") or "http://127.0.0.1:8000")
BASE_URL = ADDRESS.origin

SECRET_KEY = env.str("HARUTEE_SECRET_KEY", default="") or secret_key(DATA)
JOURNAL_KEY = env.str("HARUTEE_JOURNAL_KEY", default="")
JOURNAL_KEY_LOST = env.bool("HARUTEE_JOURNAL_KEY_LOST", default=False)
DEBUG = False
ALLOWED_HOSTS = [*LOOPBACK, ADDRESS.host]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = ADDRESS.scheme == "https"
if ADDRESS.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # siding.web.request_checks redirects to https. SECURE_SSL_REDIRECT could not leave 127.0.0.1 alone.
    SILENCED_SYSTEM_CHECKS = ["security.W008"]

DATA_UPLOAD_MAX_MEMORY_SIZE = 2_000_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
DATA_UPLOAD_MAX_NUMBER_FILES = 100
REQUESTS_PER_MINUTE = env.int("HARUTEE_REQUESTS_PER_MINUTE", default=0 if DEMO else 1200)
# What stops a consist or takes a permission away, and what keeps a screen or a phone in step.
NEVER_LIMITED = (
    r"(/api/v1)?/movements/\d+/(actions/)?"
    r"(stop|answer_stop|revoke|withdraw_readiness|leave_crossing|report_\w+)/"
    r"|/api/v1/events/|/phone/(data|entries)/"
)

PLUG_INS = env.str("HARUTEE_APPS", default="").replace(",", " ").split()
INSTALLED_APPS = [
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "siding",
    "siding.accounts",
    "siding.events",
    "siding.journal",
    "siding.notifications",
    "siding.project",
    "crossings",
    "operations",
    *PLUG_INS,
]
MIDDLEWARE = [
    "siding.project.monitoring.logs.request_id",
    "django.middleware.security.SecurityMiddleware",
    "siding.web.policy.content_security_policy",
    "siding.web.compression.Compression",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "siding.web.request_checks.door",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "siding.web.language.users_language",
    "siding.web.request_checks.limit_pages",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "siding.project.outage.Outage",
]
ROOT_URLCONF = "siding.project.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package; a checkout has them at its top.
        "DIRS": [HERE / "templates" if (HERE / "templates").is_dir() else HERE.parent.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["siding.templatetags.forms"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "siding.project.frame.frame",
            ],
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA / "harutee.sqlite3"}}
DATABASES["default"] |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["ENGINE"] = "siding.project.sqlite3"
    # SQLite has no row locks: taking the write lock at the start of a transaction stands in for them.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        # A small cache: each thread has its own, and every write of another thread empties it.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-500",
    }
else:
    # Without limits, a held lock or a host that has vanished would take every thread for ever.
    DATABASES["default"]["OPTIONS"] = {
        "options": "-c lock_timeout=20s",
        "connect_timeout": 10,
        "keepalives_idle": 5,
        "keepalives_interval": 5,
        "tcp_user_timeout": 20_000,
        **DATABASES["default"].get("OPTIONS", {}),
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=5)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "siding.accounts.callers.guessing_from"
AXES_LOCKOUT_CALLABLE = "siding.accounts.entrance.locked_out"
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "board"

LANGUAGE_CODE = "en"
LANGUAGES = [("et", "Eesti"), ("ru", "Русский"), ("en", "English")]
LOCALE_PATHS = [HERE.parent / "locale"]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = "UTC"
LOCAL_ZONE = ZoneInfo(env.str("HARUTEE_TIME_ZONE", default="Europe/Tallinn"))  # where no siding gives one

REDIS_URL = env.str("REDIS_URL", default="")
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_timeout": 0.5, "socket_connect_timeout": 0.5, "max_retries": 0}
    if REDIS_URL
    else {"polling_interval": 0.01}
)
CELERY_WORKER_PREFETCH_MULTIPLIER = 1 if REDIS_URL else 0
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "send-due": {"task": "siding.notifications.tasks.send_due", "schedule": 10},
    "apply-deadlines": {"task": "operations.tasks.apply_deadlines", "schedule": 5},
    "follow-up-calls": {"task": "siding.notifications.tasks.follow_up_calls", "schedule": 10},
    "pulse": {"task": "siding.project.tasks.pulse", "schedule": 10},
    "remind": {"task": "operations.tasks.remind", "schedule": 60},
    "read-weather": {"task": "operations.tasks.read_weather", "schedule": 300},
    "watch-crossings": {"task": "operations.handoff.watch_crossings", "schedule": 0.5},
    "watch-poller": {"task": "crossings.tasks.watch_poller", "schedule": 2},
    "prune-events": {"task": "siding.events.tasks.prune", "schedule": 3600},
}

DEFAULT_FROM_EMAIL = env.str("HARUTEE_MAIL_FROM", default="harutee@localhost")
EMAIL_TIMEOUT = 10
SEND_EMAIL = DEMO or bool(env.str("EMAIL_URL", default=""))
if DEMO:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA / "mail"
elif SEND_EMAIL:
    vars().update(env.email("EMAIL_URL"))
SMS_URL = env.str("HARUTEE_SMS_URL", default="")
SMS_BODY = env.str("HARUTEE_SMS_BODY", default="")
SMS_HEADERS = env.json("HARUTEE_SMS_HEADERS", default={})
ALLOWED_PRIVATE_NETWORKS = env.list("HARUTEE_ALLOWED_PRIVATE_NETWORKS", default=[])
CALL_REPEAT_MINUTES = env.int("HARUTEE_CALL_REPEAT_MINUTES", default=3)
CALL_ESCALATE_MINUTES = env.int("HARUTEE_CALL_ESCALATE_MINUTES", default=10)
WEATHER_URL = env.str("HARUTEE_WEATHER_URL", default="")
INSPECTION_DAYS = env.int("HARUTEE_INSPECTION_DAYS", default=7)

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["siding.accounts.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["siding.web.rates.LimitApi"],
    "DEFAULT_PARSER_CLASSES": ["siding.web.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "siding.web.paging.NewestFirst",
    "DEFAULT_SCHEMA_CLASS": "siding.web.schema.SchemaWithRefusals",
    "EXCEPTION_HANDLER": "siding.web.errors.as_findings",
    "COERCE_DECIMAL_TO_STRING": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Harutee",
    "DESCRIPTION": "The permission to shunt on a private railway siding.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None},
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = logs.LOGGING
STATUS_TOKEN = env.str("HARUTEE_STATUS_TOKEN", default="")
