from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing.invoices import drafting, issuing, numbering
from billing.invoices.models import Document, Draft, Operator, Part
from common.text import Refusal
from customers import editing
from customers.metering.editing import save_readings
from customers.metering.models import Reading
from customers.models import Contract, Customer, Terms
from tests.helpers import ADDRESS, bill, command, contract, draft, metered, read

pytestmark = pytest.mark.usefixtures("installed")
JUNE_5 = date(2026, 6, 5)
# 12 kW × 7.20, 660 kWh × (0.2587, 0.0332, 0.0073 and 0.003), the subscription, and the flat fee for 500–1200 kWh.
MAY_NET = sum(map(Decimal, ["86.40", "170.74", "21.91", "4.82", "1.98", "8.60", "10.31"]))


def numbers():
    return list(Document.objects.order_by("pk").values_list("number", flat=True))


def test_an_invoice_has_its_totals_number_and_due_date():
    metered()
    invoice = bill("2026-05").documents.get()
    assert (invoice.net, invoice.vat, invoice.gross) == (MAY_NET, Decimal("70.09"), MAY_NET + Decimal("70.09"))
    assert (invoice.number, invoice.due_date) == ("FV/2026/000001", date(2026, 6, 19))


def test_a_bad_contract_parks_itself_and_the_rest_go_on_without_a_gap():
    metered(1), contract(2), metered(3)
    with pytest.raises(CommandError, match=r"U2 .*\[reading_missing\]"):
        command("bill", "2026-05", "--issue")
    assert numbers() == ["FV/2026/000001", "FV/2026/000002"]


def test_a_second_run_bills_only_what_was_mended():
    metered(1)
    late = contract(2, overrun=False)
    bill("2026-05")
    read(late, {"2026-04-30": 0, "2026-05-31": 100})
    bill("2026-05")
    bill("2026-05")
    assert list(Part.objects.values_list("contract__number", flat=True)) == ["U1", "U2"]


def test_a_draft_whose_inputs_changed_unnoticed_is_not_issued():
    metered()
    run = draft("2026-05")
    Reading.objects.filter(value=1660).update(value=1760)
    issuing.approve(run, JUNE_5)
    issuing.finish(run)
    again = run.drafts.get()
    assert (numbers(), again.state, again.kwh, again.checks.get().code) == ([], "ready", 760, "inputs_changed")


def test_a_mended_reading_has_the_draft_rated_again_and_voids_the_review():
    metered()
    run = draft("2026-05")
    seen = issuing.review_mark(run)
    reading = Reading.objects.get(value=1660)
    reading.value = Decimal(1760)
    save_readings([reading], "clerk")
    drafting.QUEUE.drain()
    assert run.drafts.get().kwh == 760
    with pytest.raises(Refusal, match="have changed"):
        issuing.approve(run, JUNE_5, reviewed=seen)


def test_a_draft_held_back_is_left_out_also_after_drafting_again():
    metered(1), metered(2)
    drafting.hold(draft("2026-05").drafts.get(contract__number="U1"), held=True)
    assert [each.customer.code for each in bill("2026-05").documents.all()] == ["K2"]


def test_a_month_waits_for_the_one_before_and_then_follows_by_itself():
    made = metered(overrun=False)
    read(made, {"2026-06-30": 2000})
    june = draft("2026-06")
    assert june.drafts.get().state == Draft.State.BEHIND
    bill("2026-05")
    drafting.QUEUE.drain()
    assert june.drafts.values_list("state", "kwh").get() == ("ready", 340)


def test_numbers_continue_an_earlier_system_and_start_again_with_the_series():
    made = metered(overrun=False)
    read(made, {"2026-06-30": 2000})
    Operator.objects.update(number_pattern="{NNN}/{MM}/{YYYY}")
    numbering.continue_from("{NNN}/{MM}/{YYYY}", JUNE_5, 418)
    bill("2026-05"), bill("2026-06")
    assert numbers() == ["418/06/2026", "001/07/2026"]
    with pytest.raises(Refusal, match="gap"):
        numbering.continue_from("{NNN}/{MM}/{YYYY}", JUNE_5, 500)


@pytest.mark.parametrize("pattern", ["FV", "{NN}/{NN}", "{MM}/{NNN}", "<b>{NNN}", "{NNN}/{DD}"])
def test_a_pattern_that_could_repeat_or_mislead_is_refused(pattern):
    with pytest.raises(Refusal):
        numbering.check_pattern(pattern)


@pytest.mark.parametrize(
    "change",
    [
        lambda: Document.objects.update(net=1),
        lambda: Part.objects.update(sheet={}),
        lambda: Part.objects.all().delete(),
        lambda: Part.objects.create(
            document=Document.objects.get(),
            contract=Contract.objects.get(),
            first="2026-05-31",
            last="2026-06-30",
            sheet={},
        ),
    ],
)
def test_the_database_refuses_to_alter_an_invoice_or_bill_a_day_twice(change):
    metered()
    bill("2026-05")
    with pytest.raises(DatabaseError), transaction.atomic():
        change()


def test_an_invoice_keeps_the_buyer_as_they_were():
    customer = metered().customer
    invoice = bill("2026-05").documents.get()
    customer.name = "Nowa nazwa"
    editing.save_customer(customer)
    invoice.refresh_from_db()
    assert invoice.parties["buyer"]["name"] == "Odbiorca 1"


def test_marked_contracts_share_one_invoice_with_vat_on_its_total():
    first = metered(1, fields={"joint_invoice": True})
    metered(2, customer=first.customer, fields={"joint_invoice": True})
    invoice = bill("2026-05").documents.get()
    # 609.52 × 23% = 140.1896, where two invoices would have had 2 × 70.09.
    assert (invoice.parts.count(), invoice.net, invoice.vat) == (2, 2 * MAY_NET, Decimal("140.19"))


def test_a_payer_is_the_buyer_and_the_customer_the_recipient():
    seller = Customer.objects.create(
        code="S", name="Sprzedawca", email="sprzedawca@example.com", payment_days=30, **ADDRESS
    )
    metered(fields={"payer": seller})
    invoice = bill("2026-05").documents.get()
    assert (invoice.parties["buyer"]["code"], invoice.parties["recipient"]["code"]) == ("S", "K1")
    assert (invoice.due_date, invoice.mails.get().to) == (date(2026, 7, 5), "sprzedawca@example.com")


def test_a_period_from_reading_to_reading_ends_with_the_months_last_reading():
    made = contract(overrun=False, fields={"by_readings": True})
    read(made, {"2026-04-30": 0, "2026-05-26": 260, "2026-06-24": 550})
    bill("2026-05"), bill("2026-06")
    assert [(str(part.first), str(part.last), part.sheet["kwh"]) for part in Part.objects.all()] == [
        ("2026-05-01", "2026-05-26", 260),
        ("2026-05-27", "2026-06-24", 290),
    ]


def test_an_earlier_occupants_use_does_not_set_the_band():
    earlier = contract(start="2026-04-01", fields={"end": date(2026, 4, 30), "billed_until": date(2026, 4, 30)})
    read(earlier, {"2026-03-31": 0, "2026-04-30": 5000, "2026-05-31": 5100})
    terms, customer = Terms.objects.get(), Customer.objects.create(code="K2", name="Następca", **ADDRESS)
    terms.pk, terms.start, terms.overrun = None, date(2026, 5, 1), False
    editing.open_contract(Contract(number="U2", customer=customer, point=earlier.point, start=terms.start), terms, "")
    lines = bill("2026-05").documents.get().parts.get().sheet["lines"]
    assert [line["net"] for line in lines if line["charge"] == "capacity"] == ["4.29"]


def test_without_the_operators_details_nothing_is_issued():
    metered()
    Operator.objects.all().delete()
    assert bill("2026-05").drafts.get().checks.get().code == "operator_incomplete"
    assert numbers() == []


def test_rating_a_batch_takes_as_many_queries_as_rating_one():
    def queries():
        drafts = drafting.with_contracts(draft("2026-05").drafts.all())
        with CaptureQueriesContext(connection) as seen:
            drafting.rate_all(drafts)
        return len(seen)

    metered(1)
    one = queries()
    for number in range(2, 12):
        metered(number)
    assert queries() == one


def test_a_contract_extended_after_its_last_invoice_is_billed_on_from_there():
    made = metered(overrun=False, fields={"end": date(2026, 5, 15)})
    bill("2026-05")
    Contract.objects.update(end=None)
    bill("2026-05")
    lines = [line["charge"] for part in made.parts.all() for line in part.sheet["lines"]]
    assert [str(part.first) for part in made.parts.all()] == ["2026-05-01", "2026-05-16"]
    assert lines.count("subscription") == 1


def test_an_issue_date_with_a_mistyped_year_is_refused():
    metered()
    with pytest.raises(CommandError, match="too far in the future"):
        command("bill", "2026-05", "--issue", "--issue-date", "2162-06-05")


def test_a_closing_reading_far_beyond_the_period_warns():
    read(contract(overrun=False), {"2026-04-30": 0, "2027-05-31": 310})
    assert draft("2026-05").drafts.get().checks.filter(code="reading_distant").exists()


def test_a_narrower_number_carries_the_series_on():
    read(metered(overrun=False), {"2026-06-30": 2000})
    bill("2026-05")
    Operator.objects.update(number_pattern="FV/{YYYY}/{NNN}")
    bill("2026-06")
    assert numbers() == ["FV/2026/000001", "FV/2026/002"]
