"""The broker, the worker, the scheduler and the web server of an installation that has none of its own."""

import errno
import os
import secrets
import socket
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Any

from django.conf import settings
from redis import Redis, RedisError

from common.text import Refusal, Text, text
from config.demo import broker_program
from config.demo.processes import Family

HOST = "127.0.0.1"
_ROOT = Path(__file__).resolve().parents[2]


def reserve_port(written: str) -> socket.socket:
    """Bound at once, so that a busy port is told before any slow work."""
    if not (written.isascii() and written.isdigit() and int(written) <= 65535):
        raise Refusal(text("PORT must be a number up to 65535, not “{value}”.", value=written))
    reserved = socket.socket()
    reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        reserved.bind((HOST, int(written)))
    except OSError as error:
        reserved.close()
        if error.errno == errno.EADDRINUSE:
            reason = text("Port {port} is in use. Stop what uses it, or set PORT to another number.", port=written)
        else:
            reason = text("Port {port} cannot be used: {cause}", port=written, cause=str(error.strerror))
        raise Refusal(reason) from error
    return reserved


def start_broker(family: Family) -> str:
    """Returns its address. It keeps nothing on disk, because the database knows what there is to do."""
    name, program = text("The broker"), broker_program.path()
    with reserve_port("0") as free:
        port = free.getsockname()[1]
    password = secrets.token_hex(24)
    lines = [f"bind {HOST}", f"port {port}", f"requirepass {password}", 'save ""', "appendonly no", "loglevel warning"]
    log = family.enter_context((settings.DATA_DIR / "broker.log").open("wb"))
    options: dict[str, Any] = {"executable": program, "stdout": log, "cwd": settings.DATA_DIR}
    family.start(name, [broker_program.NAME, "-"], feed="\n".join(lines) + "\n", **options)
    url = f"redis://:{password}@{HOST}:{port}/0"
    family.wait_for(name, lambda: _broker_answers(url))
    return url


def _broker_answers(url: str) -> bool:
    try:
        with Redis.from_url(url, socket_timeout=2) as broker:
            return bool(broker.ping())
    except RedisError:
        return False


def start_worker(family: Family, environment: dict[str, str], processes: int = 0) -> None:
    words = ["worker", f"--concurrency={processes or min(os.cpu_count() or 1, 4)}"]
    words += ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    _start_celery(family, text("The worker"), words, environment)


def start_scheduler(family: Family, environment: dict[str, str]) -> None:
    """Apart from the worker, which would not notice the death of a scheduler of its own."""
    _start_celery(family, text("The scheduler"), ["beat"], environment)


def _start_celery(family: Family, name: Text, words: list[str], environment: dict[str, str]) -> None:
    # Root is usual in a container, and the warning would bury the address and the password.
    command = [sys.executable, "-W", "ignore:You're running the worker with superuser"]
    command += ["-m", "celery", "--quiet", "--app=config", *words]
    family.start(name, command, **_place(environment | {"CELERY_SKIP_CHECKS": "1"}))


def start_web(family: Family, environment: dict[str, str], reserved: socket.socket) -> str:
    """Returns its address once it answers. The socket outlives it, so during a restart browsers wait their turn."""
    name, port = text("The web server"), reserved.getsockname()[1]
    command = [sys.executable, "-m", "gunicorn", "config.wsgi", f"--bind=fd://{reserved.fileno()}", "--preload"]
    command += ["--workers=2", "--threads=4", "--graceful-timeout=3", "--log-level=warning", "--no-control-socket"]
    family.start(name, command, pass_fds=[reserved.fileno()], **_place(environment))
    family.wait_for(name, lambda: _web_answers(port))
    return f"http://{HOST}:{port}/"


def _web_answers(port: int) -> bool:
    try:
        with closing(HTTPConnection(HOST, port, timeout=10)) as connection:
            connection.request("GET", "/login/")
            connection.getresponse().read()
    except (OSError, HTTPException):
        return False
    return True


def _place(environment: dict[str, str]) -> dict[str, Any]:
    return {"cwd": _ROOT, "env": {**os.environ, "DATA_DIR": str(settings.DATA_DIR), **environment}}
