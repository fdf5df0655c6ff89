"""Tables with too few columns, and with rows of totals or of units."""

import pytest
from django.core.management import CommandError

from billing.payments.models import Entry
from common.tables import fillers
from customers.metering.models import Reading
from customers.models import Customer
from tests import helpers
from tests.customers.imports.support import as_csv, contract_row, reading_row
from tests.customers.imports.test_screens import read


def warned(imports, kind, *rows):
    imports.path.write_bytes(as_csv(*rows))
    return helpers.warned(f"import_{kind}", imports.path)


def test_a_label_of_totals_is_told_from_a_name():
    assert all(map(fillers.is_label, ("Razem:", "SUMA", "Ogółem za maj 2026", "Suma końcowa", "Total (kWh)")))
    assert not any(map(fillers.is_label, ("Suma sp. z o.o.", "Razem Kowalscy", "Sumator", "Total Polska")))


def test_a_contracts_file_with_few_columns_is_told_which_it_lacks(installed, clerk):
    page = read(clerk, b"Umowa;Nazwa;PPE\nU1;Piekarnia;1\n")
    assert "lacks the columns: customer_id, street," in page
    assert "A table of contracts has them under these Polish headers: Numer odbiorcy, Ulica," in page
    assert "layout is not known" not in page


def test_contracts_leave_out_totals_and_units_aloud_and_keep_a_customer_called_suma(imports):
    named = contract_row(2, contract="SUMA", name="Suma sp. z o.o.")
    totals = {"contract": "Razem:", "contracted_kw": "25 kW"}
    said = warned(imports, "contracts", contract_row(), {"contracted_kw": "[kW]", "start": "rrrr-mm-dd"}, named, totals)
    assert "Row 3: It is taken for a row of units" in said
    assert "Row 5: “Razem:” is taken for a row of totals" in said
    assert Customer.objects.count() == 2


@pytest.mark.parametrize(
    ("stray", "cause"),
    [
        ({"contracted_kw": "MW"}, "This row of units says MW"),
        ({"contracted_kw": "12.5"}, "looks like a row of totals"),
        ({"name": "Suma sp. z o.o.", "contracted_kw": "12"}, "The cell is empty"),
        (contract_row(2, contract="Suma", start="31.02.2026"), "is not a date"),
    ],
)
def test_a_row_that_may_be_real_or_has_other_units_is_refused(imports, stray, cause):
    assert cause in imports.refused("contracts", contract_row(), stray)


def test_the_label_of_totals_may_follow_its_figure(imports):
    rows = {"contracted_kw": "12.5"} | contract_row(), {"contracted_kw": "12.5", "name": "Razem"}
    assert "is taken for a row of totals" in warned(imports, "contracts", *rows)


def test_readings_leave_out_totals_and_units_aloud(imports):
    helpers.contract()
    said = warned(imports, "readings", reading_row(), {"value": "kWh"}, {"ppe": "Suma", "value": "1 660.5"})
    assert (said.count("is left out"), Reading.objects.count()) == (2, 1)


def test_opening_balances_leave_out_totals_unless_a_customer_has_that_code(imports):
    Customer.objects.create(code="SUMA", name="Suma sp. z o.o.", **helpers.ADDRESS)
    rows = [{"customer_id": code, "balance": "-5"} for code in ("SUMA", "Razem")]
    assert warned(imports, "balances", rows[0], {"balance": "PLN"}, rows[1]).count("is left out") == 2
    assert Entry.objects.get().amount == -5
    with pytest.raises(CommandError, match="says tys"):
        warned(imports, "balances", rows[0], {"balance": "tys. zł"})
