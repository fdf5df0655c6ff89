"""The product's settings in a throwaway folder. DATABASE_URL chooses the database."""

import atexit
import os
import shutil
import tempfile

os.environ["DATA_DIR"] = tempfile.mkdtemp(prefix="taryfikator-tests-")
atexit.register(shutil.rmtree, os.environ["DATA_DIR"], ignore_errors=True)
_OWN = ("EMAIL_URL", "MAIL_PER_MINUTE", "KSEF_", "SHARED_DIR", "DOCUMENTS_", "HTTPS")
for _name in [name for name in os.environ if name.startswith(_OWN)]:
    del os.environ[_name]
# Nothing can listen on port 0, and no other host is allowed. Processes that tests start inherit both.
os.environ.update(KSEF_URL="http://127.0.0.1:0", KSEF_HOSTS="127.0.0.1")
os.environ["LC_ALL"] = "C.UTF-8"
# Playwright keeps an event loop running in the thread of the tests.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from config.settings import *  # noqa: E402, F403
from config.settings import DATA_DIR, DATABASES  # noqa: E402

CELERY_BROKER_URL = ""
MAIL_TOKEN_URL = "http://127.0.0.1:0/{tenant}"
LANGUAGE_CODE = "en"
PLAIN_HTTP_HOSTS = ["127.0.0.1", "localhost", "testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_taryfikator_{os.getpid()}"}
