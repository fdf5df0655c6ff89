from argparse import ArgumentParser
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from billing.invoices.models import ParallelRun
from billing.invoices.review import earlier, parallel
from common import commands
from common.tables import cells
from common.text import Refusal, joined, text


class Command(commands.Command):
    help = "Loads an earlier system's totals for a month, and lists where they differ from ours."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", type=commands.month_argument, help="YYYY-MM")
        parser.add_argument("file", type=commands.file_argument)
        parser.add_argument("--by", choices=ParallelRun.By.values, default="", help="else the file's most exact code")
        parser.add_argument("--replace", action="store_true", help="replace other totals loaded for the month")
        parser.add_argument("--tolerance", default="0", help="złoty by which a total may differ and still agree")

    def handle(self, *, month: date, file: Path, by: str, replace: bool, tolerance: str, **_: Any) -> None:
        if (allowed := cells.number(tolerance)) < 0:
            raise Refusal(text("The tolerance cannot be negative."))
        outcome = earlier.import_file(file, month, by=by, replace=replace)
        self.tell(outcome.summary())
        comparison = parallel.compare(outcome.run, allowed)
        for row in comparison.rows:
            if row.verdict != "agrees":
                self.tell(joined([row.code, parallel.VERDICTS[row.verdict], *_figures(row, comparison.figures)], "\t"))
        self.tell(text("Agreeing: {agreeing} of {all}.", agreeing=comparison.count("agrees"), all=len(comparison.rows)))


def _figures(row: parallel.Row, names: list[str]) -> list[Any]:
    def shown(side: dict[str, Decimal], name: str) -> Decimal | str:
        return side.get(name, "–")

    return [joined([name, shown(row.theirs, name), "→", shown(row.ours, name)], " ") for name in names]
