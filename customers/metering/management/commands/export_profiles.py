import csv
from typing import Any

from django.core.management.base import CommandParser

from common import commands
from customers.metering.profile_files import exporting
from customers.metering.profile_files.source import Points
from customers.models import DeliveryPoint


class Command(commands.Command):
    help = "Prints a delivery point's stored load profile as profiles.csv."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--point", required=True, metavar="PPE")

    def handle(self, *args: Any, point: str, **options: Any) -> None:
        found = DeliveryPoint.objects.get(pk=Points().id_of(point.strip()))
        csv.writer(self.stdout, lineterminator="\n").writerows(exporting.rows(found))
