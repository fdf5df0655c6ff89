"""Settings come from the environment. With none set, an installation needs no servers."""

import os
from datetime import timedelta
from importlib import resources
from pathlib import Path

import environ
from django.utils.translation import gettext_lazy

from config.secret import stored_secret

env = environ.Env()

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the templates, static files and translations inside this package.
BASE_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_USUAL_DATA_DIR = Path.home() / ".local/share/taryfikator" if BASE_DIR == _PACKAGE else BASE_DIR / "data"
DATA_DIR = Path(env.str("DATA_DIR", "") or _USUAL_DATA_DIR).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
# What every machine must see. It is never created here, since an empty stand-in would hide a share that is not mounted.
SHARED_DIR = Path(env.str("SHARED_DIR", "") or DATA_DIR).resolve()
if not SHARED_DIR.is_dir():
    raise SystemExit(f"SHARED_DIR: there is no folder {SHARED_DIR}")

SECRET_KEY = os.environ.get("SECRET_KEY") or stored_secret(SHARED_DIR / "secret-key")
DEBUG = env.bool("DEBUG", False)
_LOOPBACK = ["127.0.0.1", "localhost", "[::1]"]
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=_LOOPBACK)

# Unset, it is required of everybody but a browser on this machine.
_HTTPS = env.bool("HTTPS") if os.environ.get("HTTPS") else None
PLAIN_HTTP_HOSTS = [] if _HTTPS else _LOOPBACK
if _HTTPS is not False:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = env.bool("HSTS_SUBDOMAINS", True)

INSTALLED_APPS = [
    "config",
    "config.firstrun",
    "billing.api",
    "billing.bonuses",
    "billing.delivery",
    "billing.delivery.ksef",
    "billing.delivery.ksef.by_hand",
    "billing.fees",
    "billing.invoices",
    "billing.lookup",
    "billing.payments",
    "billing.payments.ahead",
    "billing.payments.bank",
    "billing.payments.collection",
    "billing.reports",
    "customers.mappings",
    "customers.uploads",
    "customers.metering",
    "customers",
    "tariffs",
    "common.access",
    "common",
    "common.access.apps.SiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "bootstrap",
    "crispy_bootstrap5",
    "crispy_forms",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "ninja",
]
MIDDLEWARE = [
    "config.health.endpoint",
    "config.loopback.spare_the_redirect",
    "django.middleware.security.SecurityMiddleware",
    "config.loopback.own_up",
    "common.access.middleware.ContentPolicy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "common.access.middleware.Roles",
    "axes.middleware.AxesMiddleware",
    "common.access.repeats.Repeats",
    "common.access.history.middleware.History",
    "common.confirming.Confirming",
    "config.firstrun.middleware.lead_to_first_user",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "common.templatetags.display"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "config.navigation.menu",
            ],
        },
    }
]

if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "taryfikator.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE makes writers queue up instead of failing when two transactions meet.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
    }
else:
    # A server that vanishes without a word is given up in a minute, where the system would wait for two hours.
    _PATIENCE = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    DATABASES["default"]["OPTIONS"] = _PATIENCE | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "dashboard"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = ["common.access.backend.Backend"]
ACCESS_TABLE = "config.permissions.TABLE"
ACCESS_HISTORY = "config.history.CATALOGUE"
ACCESS_SENDER = "config.sender.address"
TARIFF_USES = "customers.tariff_uses.uses"
AGREED_BREAKS = "billing.bonuses.agreements.permitted_breaks"
# Asks about an issue date whose deadline for KSeF has passed.
ISSUE_DEADLINE = "billing.delivery.ksef.deadlines.doubt_for"
# Each gives the numbers of a contract's invoices that are not corrected to zero.
STANDING_INVOICES = ["billing.invoices.history.standing_numbers", "billing.payments.ahead.revising.standing_numbers"]
CSRF_FAILURE_VIEW = "common.access.screens.errors.stale_form"
SESSION_COOKIE_AGE = env.int("SESSION_HOURS", 12) * 3600
PASSWORD_RESET_TIMEOUT = 3600
OTP_TOTP_ISSUER = "Taryfikator"
# How many reverse proxies append to X-Forwarded-For. HTTPS always comes through one.
PROXIES = env.int("PROXIES", int(bool(set(ALLOWED_HOSTS) - set(_LOOPBACK)) if _HTTPS is None else _HTTPS))
# A name is locked at one address only, and trying again does not prolong it, so nobody can keep others out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "common.access.lockout.client_address"
AXES_LOCKOUT_CALLABLE = "common.access.screens.signing_in.locked_out"
AXES_SENSITIVE_PARAMETERS = ["username", "code", "csrfmiddlewaretoken"]
AXES_DISABLE_ACCESS_LOG = True
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

LANGUAGE_CODE = "pl"
LANGUAGES = [("pl", "Polski"), ("en", "English")]
LOCALE_PATHS = [BASE_DIR / "locale"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "Europe/Warsaw"
USE_TZ = True

STATIC_URL = "static/"
STATICFILES_DIRS = [BASE_DIR / "static", ("fonts", Path(str(resources.files("font_source_sans_pro"))) / "files")]
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = SHARED_DIR / "documents"
STORAGES = {
    "default": {"BACKEND": "billing.delivery.storage.Folder"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
# A share may be open to others, as DATA_DIR is not.
FILE_UPLOAD_PERMISSIONS, FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o600, 0o700
# The tariff grid posts a field for each rate.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
DATA_UPLOAD_MAX_NUMBER_FILES = 500

CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
DJANGO_TABLES2_TEMPLATE = "common/table.html"
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("all")
MESSAGE_TAGS = {40: "danger"}

OUTBOX_DIR = SHARED_DIR / "outbox"
MAIL_FILE = SHARED_DIR / "mail.json"
if os.environ.get("EMAIL_URL"):
    _MAIL = env.email_url("EMAIL_URL")
    if _MAIL.get("EMAIL_BACKEND") == "django.core.mail.backends.smtp.EmailBackend":
        _MAIL["EMAIL_BACKEND"] = "billing.delivery.smtp.Backend"
    vars().update(_MAIL)
else:
    EMAIL_BACKEND = "billing.delivery.mail_settings.backend"
EMAIL_TIMEOUT = 30
MAIL_PER_MINUTE = max(env.int("MAIL_PER_MINUTE", 0), 0)
MAIL_TOKEN_URL = "https://login.microsoftonline.com/{tenant}/oauth2/v2.0/token"

KSEF_DIR = SHARED_DIR / "ksef"
KSEF_URL = os.environ.get("KSEF_URL", "")
KSEF_HOSTS = env.list("KSEF_HOSTS", default=[])
KSEF_TOKEN_FILE = os.environ.get("KSEF_TOKEN_FILE", "")
KSEF_CERTIFICATE_FILE = os.environ.get("KSEF_CERTIFICATE_FILE", "")
KSEF_KEY_FILE = os.environ.get("KSEF_KEY_FILE", "")
KSEF_KEY_PASSWORD = os.environ.get("KSEF_KEY_PASSWORD", "")
# An httpx transport to use in place of the network.
KSEF_TRANSPORT = None

# Loaded when a task is first queued, since most commands queue none.
WORK_APP = "config.celery.app"
# Without a broker, work waits in the database for `work` or for a worker's sweeper.
CELERY_BROKER_URL = os.environ.get("REDIS_URL", "")
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 2,
    "socket_timeout": 10,
    "socket_keepalive": True,
    "global_keyprefix": env.str("BROKER_PREFIX", ""),
}
CELERY_TASK_IGNORE_RESULT = True
# No task of ours is acknowledged late, so this cancels none. Unset, Celery warns at each loss of the broker.
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# It keeps no file, so none can be left broken by a crash.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
_SWEEP_SECONDS = env.float("SWEEP_SECONDS", 10)
CELERY_BEAT_SCHEDULE = {
    "sweep": {"task": "config.tasks.sweep", "schedule": _SWEEP_SECONDS, "options": {"expires": _SWEEP_SECONDS * 6}}
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": env.str("LOG_LEVEL", "WARNING")},
    "loggers": {name: {"level": "ERROR"} for name in ("django.request", "fontTools", "weasyprint")},
}
