"""A file of contracts is stored as it is, with a warning for what looks wrong."""

from datetime import date

import pytest

from customers import contract_files
from customers.importing import File, Options
from customers.models import DeliveryPoint, EarlierFacts, Terms
from customers.uploads import deciding
from customers.uploads.models import Upload
from tests.customers.imports.support import as_csv
from tests.customers.imports.support import contract_row as row
from tests.helpers import bill, metered, ppe, warned


def previewed_and_stored(imports, *rows):
    """The command's warnings, which must be those of the preview."""
    imports.path.write_bytes(as_csv(*rows))
    preview = contract_files.read([File(imports.path.name, imports.path)], Options()).preview()
    told = warned("import_contracts", imports.path)
    assert len(told.splitlines()) == len(preview.warnings)
    return told


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([row(billed_until="2062-05-31")], "which is in the future"),
        ([row(start="2062-05-01")], "Check the year"),
        ([row(group="C21", contracted_kw="50"), row(start="2026-06-01", group="C21", contracted_kw="500")], "to 500"),
        ([row(end="2026-06-10"), row(2, ppe=ppe(1), start="2026-06-11")], "Handovers without a reading of that day: 1"),
        ([row(), row(start="2026-06-01", contracted_kw="20", power_reduced="yes")], "not below the earlier"),
    ],
)
def test_a_likely_slip_is_stored_with_a_warning(imports, rows, warning):
    assert warning in previewed_and_stored(imports, *rows)
    assert Terms.objects.count() == len(rows)


def test_ending_a_contract_warns_unless_that_day_is_read(imports):
    metered()
    assert f"{ppe(1)} on 2026-06-10" in previewed_and_stored(imports, row(end="2026-06-10"))
    assert "Handovers" not in previewed_and_stored(imports, row(end="2026-05-31"))


def test_a_file_without_the_column_does_not_carry_the_surcharge_into_a_restored_power(imports):
    imports.contracts(row(), row(start="2026-06-01", contracted_kw="10", power_reduced="yes"))
    assert "stored without the surcharge" in previewed_and_stored(imports, row(start="2026-07-01", contracted_kw="16"))
    assert [each.power_reduced for each in Terms.objects.current()] == [False, True, False]


@pytest.mark.parametrize("change", [{"contracted_kw": "14"}, {"contracted_kw": "12", "end": "2026-05-20"}], ids=str)
def test_a_file_names_the_contracts_whose_invoiced_days_it_changes(imports, change):
    metered()
    bill("2026-05")
    assert "change on days already invoiced: 1 (U1 from" in previewed_and_stored(imports, row(**change))


def test_a_new_fuse_in_a_file_holds_after_the_last_invoice_and_goes_when_the_import_is_undone(imports):
    metered()
    DeliveryPoint.objects.update(fuse_a=25)
    bill("2026-05")
    assert "holds from 2026-06-01" in previewed_and_stored(imports, row(contracted_kw="12", fuse_a="32"))
    point = DeliveryPoint.objects.get()
    assert [point.facts_on(day).fuse_a for day in (date(2026, 5, 31), date(2026, 6, 1))] == [25, 32]
    deciding.undo(Upload.objects.get().pk)
    assert DeliveryPoint.objects.get().fuse_a == 25 and not EarlierFacts.objects.exists()
