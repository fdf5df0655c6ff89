"""For the workers of these tests: the product's settings, with the app in `inside`."""

from config.settings import *  # noqa: F403
from config.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.inside.Inside"]
EMAIL_TIMEOUT = 2
CELERY_WORKER_LOST_WAIT = 0.1
