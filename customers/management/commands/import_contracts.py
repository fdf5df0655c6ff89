from argparse import ArgumentParser
from typing import Any

from common.commands import file_argument
from customers.importing import Options
from customers.uploads.commands import ImportCommand
from customers.uploads.models import Upload


class Command(ImportCommand):
    help = "Imports customers, delivery points, contracts and their terms: all of the file, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=file_argument, help="a table, or a ZIP of tables")

    def handle(self, *args: Any, **options: Any) -> None:
        self.import_file(Upload.Kind.CONTRACTS, options["file"], Options(), replace=True)
