"""The mail server and the KSeF credentials that were entered in the browser. Their secrets go only when asked for."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from django.conf import settings

from billing.delivery import mail_settings
from billing.delivery.ksef import credentials as ksef
from billing.delivery.ksef.models import Environment, Link
from common.text import Refusal, Text, text


def _places() -> dict[str, Path]:
    kept = {f"ksef/{each}.secret": Path(settings.KSEF_DIR) / f"{each}.secret" for each in Environment.values}
    kept |= {f"ksef/{each}-offline.secret": ksef.offline_path(each) for each in Environment.values}
    return {"mail.json": Path(settings.MAIL_FILE), **kept}


def gather(*, with_secrets: bool) -> dict[str, bytes]:
    if with_secrets:
        return {name: path.read_bytes() for name, path in _places().items() if path.exists()}
    if not Path(settings.MAIL_FILE).exists():
        return {}
    # With no server at all, a restored installation would put its mail in the outbox and call it sent.
    return {"mail.json": json.dumps(asdict(replace(mail_settings.load(), password="", tested=False))).encode()}


def put(found: dict[str, bytes]) -> list[Path]:
    """What an installation already has is newer, and stays. Returns the files that were added."""
    added = []
    for name, path in _places().items():
        if name in found and not path.exists():
            path.parent.mkdir(mode=0o700, exist_ok=True)
            path.touch(mode=0o600)
            added.append(path)
            try:
                path.write_bytes(found[name])
            except OSError:
                for each in added:
                    each.unlink()
                raise
    return added


def lacking() -> list[Text]:
    found = []
    mail = mail_settings.load()
    if not mail_settings.is_overridden() and mail.user and not mail.password:
        found.append(text("The mail server's password is not in the backup. Enter it again in the settings."))
    if (link := Link.current()).on:
        try:
            ksef.load(link.environment)
        except Refusal:
            found.append(text("The KSeF credentials are not in the backup. Enter them again in the settings."))
    return found
