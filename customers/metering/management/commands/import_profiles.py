from argparse import ArgumentParser
from typing import Any

from common.commands import file_argument
from common.text import Refusal, text
from customers import identifiers
from customers.importing import Options
from customers.mappings.models import Mapping
from customers.uploads.commands import ImportCommand
from customers.uploads.models import Upload


class Command(ImportCommand):
    help = "Imports load profiles in any known layout: all of the file, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=file_argument, help="a table, a meter's read-out, or a ZIP of them")
        parser.add_argument("--point", default="", metavar="PPE", help="for files that name no delivery point")
        parser.add_argument("--mapping", default="", metavar="NAME", help="read with this saved column mapping")
        parser.add_argument("--replace", action="store_true", help="replace stored values that differ")

    def handle(self, *args: Any, **options: Any) -> None:
        mapping = Mapping.objects.filter(name=options["mapping"]).first()
        if options["mapping"] and mapping is None:
            raise Refusal(text("There is no column mapping “{name}”.", name=options["mapping"]))
        given = Options(ppe=identifiers.ppe(options["point"].strip()), mapping=mapping.pk if mapping else None)
        self.import_file(Upload.Kind.PROFILES, options["file"], given, replace=options["replace"])
