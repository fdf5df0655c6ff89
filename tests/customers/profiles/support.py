"""Importing profiles, and looking at what was stored."""

import csv
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter

from common.text import Refusal
from customers.importing import File, Options, Stamp
from customers.metering import profile_files
from customers.metering.models import ProfileMonth
from tests.helpers import command, ppe

PPE, OTHER = ppe(1), ppe(2)
HEADER = "ppe,start,active_import"
REAL = Path(__file__).parents[4] / "shared/outside/meter"
needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason="the real meter files are not beside the repository")


def load(*paths, replace=False, source=None, **options):
    with closing(profile_files.read([File(path.name, path) for path in paths], Options(**options))) as plan:
        return plan.store(Stamp(user="clerk", source=source), replace=replace)


def refused(*paths, **options):
    """The message of a refusal, which must have stored nothing."""
    before = list(ProfileMonth.objects.values_list("pk", "superseded_at"))
    with pytest.raises(Refusal) as refusal:
        load(*paths, **options)
    assert list(ProfileMonth.objects.values_list("pk", "superseded_at")) == before
    return str(refusal.value)


def warnings(preview):
    return "\n".join(map(str, preview.warnings))


def stored(channel="active_import", point=PPE):
    """Values by their start, as the export writes it."""
    rows = csv.DictReader(command("export_profiles", "--point", point).splitlines())
    return {row["start"]: Decimal(row[channel]) for row in rows if row[channel]}


def months(channel="active_import"):
    return {f"{each.month:%Y-%m}": each for each in ProfileMonth.objects.current().filter(channel=channel)}


def workbook(path, *sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
