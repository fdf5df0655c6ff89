"""`python -m tests.releases.make` writes this release's backup and figures, from a throwaway SQLite installation."""

import json
import os
from argparse import ArgumentParser
from pathlib import Path

import django

from config.release import VERSION

# A release needs none of these to upgrade: they last for minutes, or are never written.
MAY_BE_EMPTY = {
    "access_linkrequest",
    "auth_group_permissions",
    "auth_user_user_permissions",
    "axes_accessattemptexpiration",
    "axes_accessfailurelog",
    "axes_accesslog",
    "django_admin_log",
    "django_session",
    "access_submission",
    "delivery_mailserver",
    "invoices_recentchange",
}


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--replace", action="store_true", help="only for a version that has not been released")
    backup = Path(__file__).with_name(f"{VERSION}.tar.gz")
    if not parser.parse_args().replace and backup.exists():
        raise SystemExit(f"{backup} exists. Raise the version, or add --replace if {VERSION} is not released yet.")
    os.environ.pop("DATABASE_URL", None)
    os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", LOG_LEVEL="ERROR")
    django.setup()

    from config.backups.schema import Schema
    from tests.helpers import command
    from tests.releases import figures, made_up

    made_up.build()
    empty = {table for table, model in Schema.installed().models.items() if not model._base_manager.exists()}
    if lacking := sorted(empty - MAY_BE_EMPTY):
        raise SystemExit(f"Give these tables a row in {made_up.__file__}: {', '.join(lacking)}")
    command("verify")
    command("backup", backup)
    backup.chmod(0o644)
    recorded = {"note": "All of it is made up.", "held": figures.held(), "next_month": figures.next_month()}
    backup.with_name(f"{VERSION}.json").write_text(json.dumps(recorded, indent=1, ensure_ascii=False) + "\n", "utf-8")
    print(f"{backup}: {backup.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
