"""The buttons and forms around a run and an invoice."""

import pytest

from billing.invoices import correcting, drafting, issuing, revising
from billing.invoices.models import Document, Operator, Revision, Run
from config.installing import EXAMPLE_OPERATOR
from customers.models import Customer, SpecialHours
from tests.billing.invoices.test_corrections import mend
from tests.helpers import bill, draft, metered

pytestmark = pytest.mark.usefixtures("installed")
DATED = {"issue_date": "2026-10-01", "reason": "Pomyłka"}
OPERATOR = EXAMPLE_OPERATOR | {
    "payment_days": 21,
    "series_day": "2026-06-05",
    "number_pattern": "{NNN}/{YYYY}",
    "correction_pattern": "K/{NNN}",
    "note_pattern": "N/{NNN}",
    "letter_pattern": "P/{NNN}",
}


def test_the_operators_page_sets_up_an_empty_installation_and_continues_a_series(clerk):
    Operator.objects.all().delete()
    for wrong in ({"account": "123"}, {"nip": "9999999998"}, {"correction_pattern": "{NNNN}/{YYYY}"}):
        assert clerk.post("/operator/", OPERATOR | wrong).context["form"].errors.keys() == wrong.keys()
    clerk.post("/operator/", OPERATOR | {"next_invoice": 418})
    metered()
    invoice = bill("2026-05").documents.get()
    assert (invoice.number, str(invoice.due_date), invoice.parties["seller"]["made_up"]) == (
        "418/2026",
        "2026-06-26",
        False,
    )
    assert "leave a gap" in clerk.post("/operator/", OPERATOR | {"next_invoice": 500}).text


def test_a_draft_is_held_and_released_and_only_an_unissued_run_is_deleted(clerk):
    metered(1), metered(2)
    run = draft("2026-05")
    for each in run.drafts.all():
        clerk.post(f"{each.get_absolute_url()}hold/")
    clerk.post(f"{each.get_absolute_url()}release/")
    clerk.post(f"/runs/{run.pk}/issue/", DATED | {"reviewed": issuing.review_mark(run)})
    issuing.QUEUE.drain()
    assert Document.objects.get().customer.code == "K2"
    clerk.post("/runs/start/", {"month": "2026-06"}), drafting.QUEUE.drain()
    for pk in Run.objects.values_list("pk", flat=True):
        clerk.post(f"/runs/{pk}/discard/")
    assert Run.objects.get() == run


def test_the_list_issues_its_corrections_except_one_left_as_issued(clerk):
    for made in (metered(1), metered(2)):
        bill("2026-05")
        mend("2026-05-31", 1760, meter__point=made.point)
    revising.QUEUE.drain()
    left = Revision.objects.get(invoice__customer__code="K1")
    clerk.post(f"/invoices/{left.invoice_id}/dismiss/", {"reason": "Ugoda", "reviewed": left.fingerprint})
    clerk.post(
        "/corrections/issue/", DATED | {"reviewed": clerk.get("/corrections/").context["form"]["reviewed"].value()}
    )
    correcting.QUEUE.drain()
    assert Document.objects.get(kind="correction").customer.code == "K2"
    clerk.post(f"/invoices/{left.invoice_id}/restore/", follow=True)
    assert Revision.objects.get().state == "ready"


def test_the_buyer_is_corrected_and_the_invoice_replaced_from_its_page(clerk):
    metered()
    url = bill("2026-05").documents.get().get_absolute_url()
    Customer.objects.update(street="ul. Właściwa 2")
    assert "ul. Właściwa 2" in clerk.post(f"{url}correct-buyer/", DATED, follow=True).text
    assert "In place of FV/2026/000001" in clerk.post(f"{url}cancel/", DATED | {"reissue": "on"}, follow=True).text
    assert list(Document.objects.order_by("pk").values_list("kind", flat=True)) == [
        "invoice",
        "correction",
        "correction",
        "invoice",
    ]


def test_special_hours_are_recorded_in_official_time_and_withdrawn(clerk):
    url = f"/contracts/{metered().pk}/hours/new/"
    typed = {"kind": "excused", "start": "2026-05-12T10:30", "end": "2026-05-12T12:00", "reason": "Przełączenie"}
    assert "later than the start" in clerk.post(url, typed | {"end": "2026-05-12T10:00"}).text
    clerk.post(url, typed)
    hours = SpecialHours.objects.get()
    assert (f"{hours.start:%H:%M}", len(hours.hours)) == ("08:30", 2)
    clerk.post(f"/hours/{hours.pk}/withdraw/")
    assert not SpecialHours.objects.current().exists()
