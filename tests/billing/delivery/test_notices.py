"""The permitted breaks and the notice on saving energy, on the PDF and in the e-invoice."""

from datetime import date

import pytest

from billing.bonuses.models import Agreement
from billing.delivery import notices, pdfs
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting, drafting, revising
from billing.invoices.models import Draft, Operator, Revision
from customers.models import DeliveryPoint
from tariffs import feemodels, store
from tariffs.models import Tariff
from tests.billing.delivery.ksef.fa3_support import checked, texts
from tests.billing.delivery.support import invoice, pages
from tests.billing.fees.support import enter, last_document
from tests.helpers import bill, contract, draft, metered, questions

pytestmark = pytest.mark.usefixtures("installed")
NOTICE = "Porady, jak oszczędzać energię, są na naszej stronie internetowej"


def described(document):
    return texts(checked(document), "Fa/DodatkowyOpis/Wartosc")


@pytest.mark.parametrize(("website", "ending"), [("", "."), ("example.com/oszczedzanie", ": example.com/oszczedzanie")])
def test_an_invoice_for_supply_says_where_advice_on_saving_energy_is(website, ending):
    Operator.objects.update(website=website)
    document = invoice()
    front, _annex = pages(pdfs.content(document))
    assert NOTICE + ending in front and NOTICE + ending in described(document)


def test_a_forecast_has_the_notice_but_a_fee_and_an_older_snapshot_do_not(clerk):
    document = invoice()
    del document.parties["seller"]["website"]
    contract(2)
    fee = last_document(enter(clerk, "restoring", contract="U2", issue_date="2026-06-10"))
    assert NOTICE not in paper.html(document) + paper.html(fee)
    assert notices.saving_energy(fee, [{"terms": [], "lines": [{"charge": "forecast"}]}])


@pytest.mark.parametrize(("group", "others"), [("V", ("16 godz.", "35 godz.")), ("III", ("czas z umowy",) * 2)])
def test_an_invoice_prints_the_contracts_own_permitted_breaks(group, others):
    made = metered()
    DeliveryPoint.objects.update(connection_group=group)
    Agreement.objects.create(contract=made, unplanned_break_hours="4.50", unplanned_year_hours=12)
    words = (
        f"jednorazowo {others[0]} dla przerwy planowanej i 4,5 godz. dla nieplanowanej; "
        f"w ciągu roku łącznie {others[1]} dla przerw planowanych i 12 godz. dla nieplanowanych"
    )
    document = bill("2026-05").documents.get()
    assert words in paper.html(document) and words in described(document)
    correcting.cancel(document, date(2026, 6, 10), "Pomyłka")
    assert words in paper.html(correcting.reissue(document, date(2026, 6, 10)))


def test_a_changed_agreement_refreshes_a_draft_and_corrects_no_invoice(clerk):
    made = metered()
    run, url = draft("2026-05"), f"/contracts/{made.pk}/breaks/"
    clerk.post(url, {"unplanned_break_hours": "4"})
    drafting.finish(run)
    assert Draft.objects.get().sheet["agreed_breaks"] == {"unplanned_break_hours": "4"}
    document = bill("2026-05").documents.get()
    assert clerk.post(url, {"unplanned_break_hours": "6"}).status_code == 302
    assert not Revision.objects.exists() and revising.at_once(document) is None
    assert "4 godz." in paper.html(document)


@pytest.mark.parametrize("group", ["V", "III"])
def test_an_invoice_prints_the_tariffs_edited_breaks_where_they_bind(group):
    Agreement.objects.create(contract=metered(), planned_break_hours=8)
    DeliveryPoint.objects.update(connection_group=group)
    feemodels.Bonuses.objects.update(planned_break_hours=10, unplanned_break_hours=20)
    store.edited(Tariff.objects.get())
    document = bill("2026-05").documents.get()
    unplanned = "20 godz." if group == "V" else "czas z umowy"
    assert f"8 godz. dla przerwy planowanej i {unplanned} dla nieplanowanej" in paper.html(document)
    feemodels.Bonuses.objects.update(unplanned_break_hours=18)
    store.edited(Tariff.objects.get())
    assert revising.at_once(document) is None


def test_a_permitted_break_of_under_an_hour_asks(clerk):
    page = clerk.post(f"/contracts/{contract().pk}/breaks/", {"unplanned_break_hours": "0,4"})
    assert "0.4 is unusually low" in questions(page)
