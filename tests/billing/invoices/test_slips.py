"""Ordinary slips, and what keeps each from reaching a customer."""

import re
from datetime import date, timedelta
from decimal import Decimal
from html import unescape

import pytest
from django.core.management import CommandError
from django.utils import timezone

from billing.invoices import checks, correcting, drafting, extras, issuing, revising
from billing.invoices.models import Check, Document, Draft, Extra, Revision, Waiver
from common.text import Refusal
from customers import editing
from customers.metering.editing import save_readings
from customers.metering.models import Reading
from customers.models import Customer, DeliveryPoint
from tests.helpers import ADDRESS, bill, command, confirmed, contract, draft, metered, questions, read, warned

pytestmark = pytest.mark.usefixtures("installed")
JUNE_5 = date(2026, 6, 5)


def using(kwh, connection_kw=None, number=1):
    made = contract(number, overrun=False)
    DeliveryPoint.objects.filter(pk=made.point_id).update(connection_kw=connection_kw)
    read(made, {"2026-04-30": 0, "2026-05-31": kwh})
    return made


def mend(old, new):
    reading = Reading.objects.current().get(value=old)
    reading.value = Decimal(new)
    save_readings([reading], "clerk")


def link(page, label):
    return unescape(re.search(rf'href="([^"]+)">{label}<', page.text)[1])


# May has 744 hours: 20 kW give 14,880 kWh, and three times 12 kW give 26,784.
@pytest.mark.parametrize(
    ("kwh", "connection_kw", "state"),
    [(14880, 20, "ready"), (14881, 20, "parked"), (26784, None, "ready"), (26785, None, "parked")],
)
def test_mean_power_above_the_limit_parks_a_draft(kwh, connection_kw, state):
    using(kwh, connection_kw)
    assert draft("2026-05").drafts.get().state == state
    assert Check.objects.filter(code="implausible_power").exists() == (state == "parked")
    assert not Check.objects.filter(code="above_connection_power").exists()


def test_a_clerk_confirms_the_power_with_a_reason_and_can_take_that_back(clerk):
    using(660000)
    parked = draft("2026-05").drafts.get()
    checks.waive([Check.objects.get().pk], "A waiver is not enough", "clerk")
    assert not bill("2026-05").documents.exists()
    parked = Draft.objects.get()
    url = link(clerk.get(parked.get_absolute_url()), "Confirm that it is right")
    assert clerk.post(url, {"reason": " "}).status_code == 200
    assert clerk.get(url.replace("finding=", "finding=x")).status_code == 404
    page = clerk.post(url, {"reason": "Read twice"}, follow=True)
    assert "Confirmed by clerk: Read twice" in page.text and page.context["draft"].state == "ready"
    checks.reopen(Waiver.objects.get(confirms=True))
    drafting.QUEUE.drain()
    assert Draft.objects.get().state == "parked"


def test_the_flag_confirms_one_contract_and_only_these_figures():
    using(660000), using(550000, number=2)
    with pytest.raises(CommandError, match=r"U2 .*\[implausible_power\]"):
        command("bill", "2026-05", "--issue", "--confirm-power", "U1", "Read twice")
    assert Check.objects.get(draft__document=Document.objects.get(), code="implausible_power").waiver.confirms
    mend(660000, 660001)
    with pytest.raises(CommandError, match="implausible_power"):
        command("correct", "2026-05", "--issue")


def test_a_hundredfold_mended_reading_parks_its_correction_until_it_is_confirmed(clerk):
    using(255, 20)
    invoice = bill("2026-05").documents.get()
    mend(255, 25500)
    with pytest.raises(CommandError, match=r"\[implausible_power\] 25.?500 kWh .* 34.3 kW, above the connection's 20"):
        command("correct", "2026-05", "--issue")
    page = clerk.get(f"/invoices/{invoice.pk}/correct/")
    assert "Issue the correction" not in page.text and "Check the readings" in page.text
    assert Document.objects.count() == 1
    assert (
        "Issue the correction" in clerk.post(link(page, "Confirm that it is right"), {"reason": "x"}, follow=True).text
    )


def test_the_flag_confirms_a_correction():
    using(255, 20)
    bill("2026-05")
    mend(255, 25500)
    assert "Corrections issued: 1." in command("correct", "2026-05", "--issue", "--confirm-power", "U1", "Checked")


def test_an_invoice_issued_anew_passes_the_same_check(clerk):
    using(255, 20)
    invoice = bill("2026-05").documents.get()
    correcting.cancel(invoice, JUNE_5, "Błąd")
    mend(255, 25500)
    with pytest.raises(Refusal, match="mean power"):
        correcting.reissue(invoice, JUNE_5)
    assert "Confirm that it is right" in clerk.get(f"/invoices/{invoice.pk}/reissue/").text


def test_a_correction_shows_the_warnings_that_its_invoice_did_not_have(clerk):
    using(255)
    bill("2026-05")
    mend(255, 0)
    revising.QUEUE.drain()
    listed = clerk.get("/corrections/")
    assert "No energy was taken" in listed.text and "switches off" not in listed.text
    form = {"issue_date": "2026-06-10", "reason": "Błąd", "reviewed": listed.context["form"].initial["reviewed"]}
    assert "with warnings: 1" in questions(clerk.post("/corrections/issue/", form))
    assert Revision.objects.get().state == "ready"
    confirmed(clerk, "/corrections/issue/", form)
    assert Revision.objects.get().state == "approved"


def test_a_correction_that_cannot_be_rated_has_no_raw_code_and_offers_the_mending(clerk):
    made = metered()
    invoice = bill("2026-05").documents.get()
    mend(1660, 900)
    page = clerk.get(f"/invoices/{invoice.pk}/correct/")
    assert "reading_drop" not in page.text + clerk.get("/corrections/").text
    assert "Reading goes down" in page.text
    wrong = Reading.objects.current().get(meter__point=made.point, value=900)
    assert f"/{wrong.pk}/edit/?next=%2Finvoices%2F{invoice.pk}%2Fcorrect%2F" in page.text


def another_payer(made):
    made.payer = Customer.objects.create(code="S", name="Sprzedawca", **ADDRESS)
    editing.save_contract(made, "")


def outside_vat(made):
    extras.add(made, [extras.free_line("Kaucja", Decimal(5000), JUNE_5)], outside_vat=True)


def another_address(made):
    made.customer.email = "inny@example.com"
    editing.save_customer(made.customer)


@pytest.mark.parametrize("change", [another_payer, outside_vat, another_address])
def test_any_change_to_what_would_be_printed_voids_the_review(change):
    made = metered()
    run = draft("2026-05")
    seen = issuing.review_mark(run)
    assert issuing.review_mark(draft("2026-05")) == seen
    change(made)
    drafting.finish(run)
    with pytest.raises(Refusal, match="have changed"):
        issuing.approve(run, JUNE_5, reviewed=seen)


def test_an_amount_outside_vat_is_shown_for_review_and_never_joins_an_approved_draft(clerk):
    made = metered()
    run = draft("2026-05")
    issuing.approve(run, JUNE_5)
    outside_vat(made)
    issuing.finish(run)
    assert not Document.objects.exists()
    for page in (run, run.drafts.get()):
        assert re.search(r"Outside VAT: .*5.?000.00 zł", clerk.get(page.get_absolute_url()).text)


def test_an_extra_line_larger_than_the_last_invoice_is_asked_about(clerk):
    url = f"/contracts/{metered().pk}/extras/new/"
    bill("2026-05")
    assert "last invoice was for 304.76" in questions(clerk.post(url, {"name": "Kaucja", "net": "5000"}))
    assert not Extra.objects.exists()


def press_issue(clerk, run, day):
    return clerk.post(f"/runs/{run.pk}/issue/", {"issue_date": day, "reviewed": issuing.review_mark(run)}, follow=True)


@pytest.mark.parametrize(("closing", "day"), [("2026-05-31", "2026-05-30"), ("2026-06-03", "2026-06-02")])
def test_an_invoice_is_not_dated_before_its_readings(clerk, closing, day):
    read(contract(overrun=False), {"2026-04-30": 0, closing: 300})
    run = draft("2026-05")
    assert "the last day billed or read is later" in press_issue(clerk, run, day).text
    assert run.drafts.get().state == "ready"
    assert "the last day billed or read" in warned("bill", "2026-05", "--issue", "--issue-date", day)
    assert run.documents.count() == 1


def test_an_invoice_is_not_dated_before_an_earlier_number(clerk):
    metered(1)
    bill("2026-05")
    metered(2)
    run = draft("2026-05")
    assert "the date of FV/2026/000001 is later" in press_issue(clerk, run, "2026-06-04").text
    press_issue(clerk, run, "2026-06-05")
    assert run.drafts.filter(state="approved").count() == 1


def test_a_correction_is_not_dated_before_an_earlier_number(clerk):
    metered(1), metered(2)
    first, second = bill("2026-05").documents.all()
    earlier = correcting.cancel(first, date(2026, 6, 20), "Błąd")
    page = clerk.post(f"/invoices/{second.pk}/cancel/", {"issue_date": "2026-06-10", "reason": "Błąd"})
    assert f"the date of {earlier.number} is later" in page.text and Document.objects.count() == 3


def test_a_future_issue_date_is_asked_about_and_does_not_stop_later_issuing(clerk, monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: JUNE_5)
    metered(1)
    assert "in the future" in questions(press_issue(clerk, draft("2026-05"), "2026-07-05"))
    command("bill", "2026-05", "--issue", "--issue-date", "2026-07-05")
    metered(2)
    assert "will have an earlier date" in questions(press_issue(clerk, draft("2026-05"), JUNE_5))


def test_a_run_accounts_for_every_live_contract(clerk):
    ahead = timezone.localdate() + timedelta(days=400)
    metered(1)
    contract(2, fields={"billed_until": ahead})
    contract(3, fields={"billed_until": date(2026, 5, 31)})
    contract(4, billing_months=2)
    contract(5, prepaid=True)
    contract(6, start="2062-05-01")
    contract(7, start="2026-04-01", fields={"end": date(2026, 4, 30), "billed_until": date(2026, 4, 30)})
    assert re.search(r"U2: .* in the future.*\n.*not due: 5", warned("bill", "2026-05"))
    run = draft("2026-05")
    metered(8)
    assert clerk.get(run.get_absolute_url()).context["not_due"] == {"all": 6, "ahead": 1, "missed": 1}
    for query in ("", "?export=csv"):
        page = clerk.get(f"/runs/{run.pk}/not-due/{query}")
        shown = " ".join(page.getvalue().decode().split())
        assert re.search(
            "U2.*in the future.*U3.*previous system billed.*U4.*ends in 2026-06.*U5.*prepaid.*U6.*begins on"
            ".*U8.*Draft the month again",
            shown,
        )
        assert "Odbiorca 1" not in shown and "Odbiorca 7" not in shown


def test_issuing_a_negative_invoice_is_asked_about(clerk):
    extras.add(metered(), [extras.free_line("Rabat", Decimal(-400), JUNE_5)])
    run = draft("2026-05")
    assert "negative total" in questions(press_issue(clerk, run, JUNE_5)) and run.drafts.get().state == "ready"
