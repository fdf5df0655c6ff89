from argparse import ArgumentParser
from typing import Any

from common.commands import file_argument
from customers import identifiers
from customers.importing import DAY_BEFORE, SAME_DAY, Options
from customers.uploads.commands import ImportCommand
from customers.uploads.models import Upload


class Command(ImportCommand):
    help = "Imports register readings: all of the file, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=file_argument, help="a table, a meter's register dump, or a ZIP of them")
        parser.add_argument("--point", default="", metavar="PPE", help="for a register dump of an unknown meter")
        parser.add_argument(
            "--midnight", default="", choices=(DAY_BEFORE, SAME_DAY), help="the day that a reading stamped 0:00 closes"
        )
        parser.add_argument("--replace", action="store_true", help="replace stored values that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        given = Options(ppe=identifiers.ppe(options["point"]), midnight=options["midnight"])
        self.import_file(Upload.Kind.READINGS, options["file"], given, replace=options["replace"])
