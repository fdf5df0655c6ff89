from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from billing.delivery.ksef.by_hand import importing, reading
from common import commands
from common.text import joined, text
from customers.importing import File


class Command(commands.Command):
    help = "Takes KSeF numbers from receipts (UPO), tables or ZIPs of them. It stores all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=commands.file_argument, metavar="FILE")
        parser.add_argument("--dry-run", action="store_true", help="list the new numbers, and store nothing")
        parser.add_argument(
            "--retyped", action="store_true", help="take receipts of invoices typed into another program"
        )

    def handle(self, *, files: list[Path], dry_run: bool, retyped: bool, **_: Any) -> None:
        sent = [File(path.name, path) for path in files]
        plan = reading.plan(sent, retyped=retyped)
        for warning in plan.warnings:
            self.warn(text("Warning: {finding}", finding=warning))
        if dry_run:
            for row in plan.rows:
                self.tell(joined([row.einvoice.document.number, row.ksef_number], " "))
        elif plan.rows:
            with transaction.atomic():
                importing.store(importing.keep(plan, sent).pk)
        self.tell(importing.summary(plan.rows, plan.unchanged))
        if dry_run:
            self.tell(text("Nothing was stored."))
