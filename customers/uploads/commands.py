"""The base of the import commands."""

from pathlib import Path

from common.commands import Command
from customers.importing import Options
from customers.uploads import keeping, summary


class ImportCommand(Command):
    def import_file(self, kind: str, path: Path, options: Options, *, replace: bool) -> None:
        preview = keeping.import_now(kind, path, options, replace=replace)
        for line in (*preview.conflicts, summary.counts(preview), *preview.totals):
            self.tell(line)
        for warning in summary.warnings(preview):
            self.warn(warning)
