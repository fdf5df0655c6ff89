from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from billing.reports import catalogue
from billing.reports.report import months_between
from common import commands, files
from common.tables import writing


class Command(commands.Command):
    help = "Writes a table of a report to a file, and prints the file's path."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("report", choices=list(catalogue.REPORTS))
        parser.add_argument("first", type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument("--to", dest="last", type=commands.month_argument, help="the last month of a range")
        parser.add_argument("--table", help="another than the report's main one")
        parser.add_argument("--format", dest="form", choices=writing.FORMATS, default="xlsx")
        parser.add_argument("--out", type=Path, default=Path(), help="a folder; else the current one")

    def handle(
        self, *, report: str, first: date, last: date | None, table: str | None, form: str, out: Path, **_: Any
    ) -> None:
        months = months_between(first, last or first)
        built = catalogue.REPORTS[report].build(months)
        chosen = catalogue.table_of(built, table)
        out.mkdir(parents=True, exist_ok=True)
        path = out / f"{catalogue.file_name(report, chosen, months)}.{form}"
        with files.whole(path) as file:
            (writing.write_xlsx if form == "xlsx" else writing.write_csv)(*chosen.written(), file)
        for warning in built.warnings:
            self.warn(warning)
        self.stdout.write(str(path))
