import pytest

from billing.invoices import checks
from billing.invoices.models import Check, Waiver
from common.text import Refusal
from customers.metering.models import Reading
from tests.helpers import bill, contract, draft, read

pytestmark = pytest.mark.usefixtures("installed")


def open_codes():
    return sorted(checks.open_checks().values_list("code", flat=True))


def waive(code, **options):
    checks.waive([checks.open_checks().get(code=code).pk], "Agreed by phone", "clerk", **options)


@pytest.fixture
def idle():
    made = contract(overrun=False)
    read(made, {"2026-04-30": 50, "2026-05-31": 50, "2026-06-30": 50})
    return made


def test_a_waiver_outlives_drafting_again_and_stays_with_the_invoice(idle):
    draft("2026-05")
    waive("zero_use")
    assert draft("2026-05").drafts.get().warnings == 1
    assert open_codes() == ["default_switched_off"]
    invoice = bill("2026-05").documents.get()
    assert Check.objects.get(draft__document=invoice, code="zero_use").waiver.reason == "Agreed by phone"


def test_a_waiver_holds_for_later_months_only_if_it_says_so(idle):
    draft("2026-05")
    waive("zero_use")
    waive("default_switched_off", always=True)
    bill("2026-05"), draft("2026-06")
    assert open_codes() == ["zero_use"]


def test_a_waived_drop_is_still_not_billed_and_returns_with_other_figures():
    read(contract(), {"2026-04-30": 500, "2026-05-31": 400})
    draft("2026-05")
    waive("reading_drop")
    assert not bill("2026-05").documents.exists() and open_codes() == []
    Reading.objects.filter(value=400).update(value=300)
    draft("2026-05")
    assert open_codes() == ["reading_drop"]


def test_a_waiver_needs_a_reason_and_can_be_taken_back(idle):
    run = draft("2026-05")
    with pytest.raises(Refusal, match="reason"):
        checks.waive([Check.objects.first().pk], "  ", "clerk")
    waive("zero_use")
    checks.reopen(Waiver.objects.get())
    assert run.drafts.get().warnings == 2
    draft("2026-05")
    assert "zero_use" in open_codes()


def test_the_worklist_links_each_finding_to_its_cure_and_waives_the_ticked(clerk):
    made = contract()
    read(made, {"2026-04-30": 500})
    draft("2026-05")
    page = clerk.get("/checks/").text
    assert f"/points/{made.point_id}/#meter-data" in page and "estimate/?first=2026-05-01&amp;last=2026-05-31" in page
    clerk.post("/checks/waive/", {"check": [Check.objects.get().pk, "x"], "reason": "<b>No access</b>"})
    assert "reading_missing</span>" not in clerk.get("/checks/").text
    assert "&lt;b&gt;No access" in clerk.get("/checks/?show=waived").text
