"""The product as a newcomer starts it, in processes of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from django.conf import settings


@contextmanager
def demo(folder, port="0"):
    """The command as a newcomer runs it: with no server of any kind named."""
    inherited = {name: value for name, value in os.environ.items() if not name.endswith("_URL")}
    environment = inherited | {"DJANGO_SETTINGS_MODULE": "config.settings", "DATA_DIR": str(folder), "PORT": port}
    words = [sys.executable, settings.BASE_DIR / "manage.py", "demo"]
    with subprocess.Popen(
        words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def manage(*words, **variables):
    """Runs a command in a process of its own, with the product's settings and no server named but these."""
    inherited = {name: value for name, value in os.environ.items() if not name.endswith("_URL")}
    del inherited["DJANGO_ALLOW_ASYNC_UNSAFE"]
    environment = inherited | {"DJANGO_SETTINGS_MODULE": "config.settings"} | variables
    words = [sys.executable, settings.BASE_DIR / "manage.py", *words]
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def greeting(process):
    said = ""
    for line in process.stdout:
        said += line
        if line.startswith("Ctrl-C"):
            return said
    pytest.fail(said)


def eventually(condition):
    deadline = time.monotonic() + 90
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()
