"""A change of tenant without a reading marks both drafts."""

from datetime import date

import pytest

from billing.invoices.models import Check
from billing.invoices.remedies import remedies
from customers.models import Contract
from tests.customers.metering.support import key, steady_meter
from tests.helpers import bill, contract, draft, read

pytestmark = pytest.mark.usefixtures("installed")


def tenants(end, start, readings):
    meter = steady_meter(fields={"end": date.fromisoformat(end)})
    read(Contract.objects.get(), readings)
    Contract.objects.filter(pk=contract(2, start=start, overrun=False).pk).update(point=meter.point)
    return meter


def marked(month):
    checks = Check.objects.filter(draft__run=draft(month), code="handover_reading_missing")
    return {each.draft.contract.number: str(remedies(each)[0].label).split()[-1] for each in checks}


@pytest.mark.parametrize(
    ("start", "more", "days"),
    [
        ("2026-05-11", {}, {"U1": "2026-05-10", "U2": "2026-05-10"}),
        ("2026-05-11", {"2026-05-10": 1800}, {}),
        ("2026-05-21", {}, {"U1": "2026-05-10", "U2": "2026-05-20"}),
        ("2026-05-21", {"2026-05-10": 1800}, {"U2": "2026-05-20"}),
        ("2026-05-21", {"2026-05-20": 1800}, {"U1": "2026-05-10"}),
    ],
)
def test_each_draft_asks_for_the_reading_at_its_own_edge(start, more, days):
    tenants("2026-05-10", start, {"2026-05-31": 2220} | more)
    assert marked("2026-05") == days


def test_the_new_tenant_is_marked_after_the_last_one_was_invoiced(clerk):
    meter = tenants("2026-05-31", "2026-06-01", {"2026-06-30": 2820})
    bill("2026-05")
    assert marked("2026-06") == {"U2": "2026-05-31"}
    url = remedies(Check.objects.get(code="handover_reading_missing", draft__contract__number="U2"))[0].url
    assert clerk.post(url, {"method": "physical", key(meter): "2220"}).status_code == 302
    assert marked("2026-06") == {}
