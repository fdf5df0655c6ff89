from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from customers import contract_files
from customers.models import Contract, Customer, DeliveryPoint, Terms
from customers.uploads.models import Upload
from tariffs import store
from tests.customers.imports import workbooks
from tests.customers.imports.support import contract_row as row
from tests.customers.imports.support import everything, grid
from tests.helpers import ppe


def timeline():
    return [(str(terms.start), terms.contracted_kw) for terms in Terms.objects.current()]


def warnings():
    return str(Upload.objects.first().summary["warnings"])


def test_every_editable_field_has_a_column():
    names = {column.name for column in contract_files.COLUMNS} | {"code", "number", "customer", "point", "payer", "id"}
    for model in (Customer, DeliveryPoint, Contract, Terms):
        assert {field.name for field in model._meta.fields if field.editable} <= names


def test_a_row_makes_a_customer_a_point_a_contract_and_terms(imports, signals):
    imports.contracts(
        row(1, payer_id="K2", joint_invoice="tak", fuse_a="25", monthly_kw=";".join(["10,5"] * 12), storage="no"),
        row(2),
    )
    contract = Contract.objects.get(number="U1")
    terms = contract.terms.get()
    assert (contract.payer.code, contract.joint_invoice, contract.point.fuse_a) == ("K2", True, 25)
    assert (terms.powers, terms.storage, terms.sale) == ((Decimal("10.5"),) * 12, "", None)
    assert terms.source == Upload.objects.get()
    assert "spolka slaska" in contract.customer.search
    assert signals[0][contract.point_id] == date(2026, 5, 1)


def test_the_same_file_again_changes_nothing(imports, signals):
    rows = [row(end="2026-06-15", tg_phi0="0.30"), row(start="2026-06-16", contracted_kw="9")]
    imports.contracts(*rows)
    before = everything()
    assert "New: 0, replaced: 0, unchanged: 2" in imports.contracts(*rows)
    assert (everything(), Upload.objects.count(), len(signals)) == (before, 1, 1)


def test_later_rows_are_later_terms_and_only_the_last_ends_the_contract(imports):
    imports.contracts(row(end="2026-06-10"), row(start="2026-06-16", contracted_kw="9", end="2026-12-31"))
    assert timeline() == [("2026-05-01", Decimal("12.5")), ("2026-06-16", 9)]
    assert Contract.objects.get().end == date(2026, 12, 31)
    assert "does not stop" in warnings()


def test_changed_terms_supersede_and_absent_columns_stay(imports):
    imports.contracts(row(email="a@example.com", prosumer="yes", phases="3"))
    told = imports.contracts(row(name="Nowa", contracted_kw="15", phases=""))
    old, new = Terms.objects.order_by("pk")
    assert (old.contracted_kw, old.superseded_by) == (Decimal("12.5"), new.source)
    assert (new.contracted_kw, new.prosumer, new.phases) == (15, True, None)
    assert Customer.objects.values_list("name", "email").get() == ("Nowa", "a@example.com")
    assert Customer.objects.filter(search__contains="nowa").exists()
    assert "U1, “contracted_kw”: 12.5 becomes 15." in told


def test_a_file_may_hold_only_later_terms(imports):
    imports.contracts(row(prosumer="yes"))
    for _ in range(2):
        imports.contracts(row(start="2026-07-01", contracted_kw="9"))
        assert timeline() == [("2026-05-01", Decimal("12.5")), ("2026-07-01", 9)]
    assert Contract.objects.get().start == date(2026, 5, 1)
    assert Terms.objects.last().prosumer


@pytest.mark.parametrize("start", ["2026-04-20", "2026-05-10"])
def test_the_same_terms_from_another_day_move_the_start(imports, start):
    imports.contracts(row())
    imports.contracts(row(start=start))
    assert (str(Contract.objects.get().start), timeline()) == (start, [(start, Decimal("12.5"))])


def test_a_point_passes_to_a_new_customer_in_one_file(imports):
    imports.contracts(row())
    imports.contracts(row(2, ppe=ppe(1), start="2026-07-01"), row(end="2026-06-30"))
    assert [(each.number, each.end) for each in Contract.objects.all()] == [("U1", date(2026, 6, 30)), ("U2", None)]


def test_new_details_of_a_customer_are_announced_for_all_its_contracts(imports, signals):
    imports.contracts(row(), row(2, customer_id="K1", name=row()["name"]))
    imports.contracts(row(name="Nowa"))
    assert set(signals[1]) == set(DeliveryPoint.objects.values_list("pk", flat=True))


def test_a_group_that_does_not_fit_is_only_a_warning(imports):
    imports.contracts(row(contracted_kw="90", start="2019-01-01"))
    assert timeline() == [("2019-01-01", 90)]
    assert "is for up to" in warnings()


def test_a_share_that_may_be_in_percent_format_is_pointed_out(imports):
    imports.file("contracts", workbooks.xlsx(grid([row(loss_active_pct=Decimal("0.03"))])))
    assert "percent format" in warnings()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([row(nip="9990000015")], "column “nip”: The check digit"),
        ([row(ppe=ppe(1)[:-1] + "9")], "column “ppe”: The check digit"),
        ([row(ppe=ppe(1).replace("00", "O0", 1))], "a letter in place of a digit"),
        ([row(name="x" * 251)], "longer than 250"),
        ([row(contracted_kw="0")], "outside the range"),
        ([row(contracted_kw="1.2345")], "more than 3 decimals"),
        ([row(payment_days="-1")], "outside the range from 0 to 365"),
        ([row(subscriptions="99999")], "outside the range"),
        ([row(phases="2")], "not one of: 1, 3"),
        ([row(monthly_kw="1;2")], "Twelve values"),
        ([row(email="nobody")], "not an email address"),
        ([row(city="")], "column “city”: The cell is empty"),
        ([row(tariff="other")], "column “tariff”: “other” is not one of: elwo-2026"),
        ([row(group="G99")], "column “group”"),
        ([row(area="lodzki")], "no areas"),
        ([row(payer_id="K9")], "no customer “K9”"),
        ([row(connection_kw="10")], "above the connection power"),
        ([row(end="2026-04-30")], "last day is before the first"),
        ([row(), row(2, customer_id="K1")], "Row 3, column “name”: The rows about K1 disagree"),
        ([row(), row(start="2026-06-01", ppe=ppe(2))], "Row 3, column “ppe”: The rows about U1 disagree"),
        ([row(), row(contracted_kw="9")], "other terms from this day in row 2"),
        ([row(end="2026-06-01"), row(2, ppe=ppe(1), start="2026-06-01")], "would both supply"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_row_stores_nothing(imports, rows, cause):
    assert cause in imports.refused("contracts", *rows, row(7))
    assert not Upload.objects.exists()


def test_all_errors_come_at_once(imports):
    told = imports.refused("contracts", row(1, nip="1", start="soon"), row(2, group="X"), row(3, connection_kw="1"))
    assert [line[:5] for line in told.splitlines()] == ["Row 2", "Row 2", "Row 3", "Row 4"]


def test_stored_contracts_and_terms_count_too(imports):
    imports.contracts(row(), row(start="2026-07-01", contracted_kw="9"))
    assert "would both supply" in imports.refused("contracts", row(2, ppe=ppe(1), start="2026-09-01"))
    assert "before its terms from 2026-07-01" in imports.refused("contracts", row(end="2026-06-30"))
    assert "above the connection" in imports.refused(
        "contracts", row(start="2026-07-01", contracted_kw="9", connection_kw="5")
    )


def test_an_area_is_needed_where_the_groups_rates_depend_on_it(imports):
    store.import_file((store.SHIPPED / "tariffs/pkp-2010.toml").read_bytes())
    assert "needs an area" in imports.refused("contracts", row(tariff="pkp-2010"))
    imports.contracts(row(tariff="pkp-2010", area="Łódzki"), row(2, tariff="pkp-2010", group="BT21L"))
    assert list(Terms.objects.values_list("area", "group")) == [("lodzki", "C11"), ("", "Bt21L")]


@pytest.mark.parametrize(
    "change", [{"customer_id": "K2"}, {"ppe": ppe(2)}, {"start": "2026-05-02"}, {"billed_until": "2026-05-10"}], ids=str
)
def test_what_invoices_rest_on_cannot_change(imports, change):
    imports.contracts(row())
    Contract.objects.update(invoiced_until=date(2026, 5, 31))
    told = imports.refused("contracts", row(**change))
    assert f"column “{next(iter(change))}”: Contract U1 has been invoiced" in told


def test_queries_do_not_grow_with_each_row(imports):
    with CaptureQueriesContext(connection) as queries:
        imports.contracts(*(row(number) for number in range(1, 401)))
    assert Contract.objects.count() == 400
    assert len(queries) < 80


def test_more_rows_than_fit_in_memory_are_refused(imports, monkeypatch):
    monkeypatch.setattr(contract_files, "MOST_ROWS", 2)
    assert "Split the file" in imports.refused("contracts", row(1), row(2), row(3))


def test_a_ppe_that_cannot_be_checked_is_stored_with_a_warning(imports):
    imports.contracts(row(ppe="509999000000000018"))
    assert "taken as an older code" in warnings()
