from importlib import import_module
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from psycopg import Error

from config.benchmarks import NAMES
from config.benchmarks.pairs import Options


class Command(BaseCommand):
    help = "Measures speed and memory on seeded data in throwaway installations. Fails if a target is missed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
        parser.add_argument("--scale", type=float, default=1, help="a share of the full sizes, which has no targets")
        parser.add_argument("--postgres", default="", metavar="URL", help="a server to create databases on")

    def handle(self, *, names: list[str], scale: float, postgres: str, **_: Any) -> None:
        if set(names) - set(NAMES) or not 0 < scale <= 100:
            raise CommandError(f"The names are {', '.join(NAMES)}, and the scale is above 0 and up to 100.")
        missed = []
        for name in names or NAMES:
            try:
                for pair in import_module(f"config.benchmarks.{name}").measure(Options(scale, postgres)):
                    self.stdout.write(str(pair))
                    self.stdout.flush()
                    missed += [pair.work] if pair.missed else []
            except Error as error:
                raise CommandError(f"PostgreSQL: {error}") from None
        if missed and scale == 1:
            raise CommandError(f"Missed: {'; '.join(missed)}")
