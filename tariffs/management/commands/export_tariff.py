from typing import Any

from django.core.management.base import CommandParser

from common import commands
from common.text import Refusal, text
from tariffs import fileformat, models, store


class Command(commands.Command):
    help = "Prints a tariff as a tariff file."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id")

    def handle(self, **options: Any) -> None:
        tariff = models.Tariff.objects.filter(code=options["id"]).first()
        if tariff is None:
            raise Refusal(text("There is no tariff “{tariff}”. Load it first.", tariff=options["id"]))
        self.stdout.write(fileformat.write(store.load(tariff)), ending="")
