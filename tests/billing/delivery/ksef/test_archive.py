from datetime import date
from io import BytesIO
from zipfile import ZipFile

from billing.delivery.ksef.models import EInvoice
from billing.invoices import correcting
from billing.payments.ahead import forecasting
from tests.billing.delivery.ksef.by_hand.support import FIRM, numbered
from tests.billing.payments.support import customer, invoice
from tests.helpers import bill, draft, metered, read


def test_a_runs_zip_holds_the_xml_of_its_own_invoices_that_are_not_void(installed, clerk):
    made = [metered(number) for number in (1, 2, 3)]
    run = bill("2026-05")
    read(made[0], {"2026-06-30": 2300}), read(made[0], {"2026-06-30": 9}, register="max_demand")
    assert bill("2026-06").documents.count() == 1
    first, second, third = run.documents.order_by("pk")
    EInvoice.objects.filter(document=third).update(state="void")
    assert f"/runs/{run.pk}/xml/" in clerk.get(run.get_absolute_url()).text
    response = clerk.get(f"/runs/{run.pk}/xml/")
    files = ZipFile(BytesIO(response.getvalue()))
    assert response.filename == "FA3-2026-05.zip"
    assert {name: files.read(name) for name in files.namelist()} == {
        "FV-2026-000001.xml": bytes(first.einvoice.xml),
        "FV-2026-000002.xml": bytes(second.einvoice.xml),
    }


def test_a_run_without_invoices_has_no_zip(installed, clerk):
    metered()
    assert "has no e-invoices" in clerk.get(f"/runs/{draft('2026-05').pk}/xml/", follow=True).text


def zipped(clerk, url):
    return {
        name.removesuffix(".xml").replace("-", "/") for name in ZipFile(BytesIO(clerk.get(url).getvalue())).namelist()
    }


def test_a_runs_zip_holds_the_other_invoices_of_its_month_and_of_its_day(installed, clerk):
    buyer = metered().customer
    invoice(buyer, 100, "2026-04-30")
    fee, run = invoice(buyer, 100, "2026-05-20"), bill("2026-05")
    same_day, own = invoice(buyer, 100, "2026-06-05"), run.documents.get()
    invoice(buyer, 100, "2026-06-08")
    corrections = [correcting.cancel(each, date(2026, 6, 8), "Błąd") for each in (fee, own)]
    assert zipped(clerk, f"/runs/{run.pk}/xml/") == {each.number for each in (fee, own, same_day, *corrections)}


def test_a_runs_zip_holds_the_forecasts_for_its_month(installed, clerk):
    metered(), forecasting.agree(made := metered(2, billing_months=2), date(2026, 5, 1), {"all_day": 100})
    forecast = forecasting.issue([made.pk], date(2026, 5, 1), date(2026, 4, 28))[made]
    assert forecast.number in zipped(clerk, f"/runs/{bill('2026-05').pk}/xml/")


def test_the_zip_to_send_holds_every_business_document_that_has_no_number(installed, clerk):
    firm = customer(nip=FIRM)
    may, sent, june = (invoice(firm, 100, day) for day in ("2026-05-20", "2026-06-05", "2026-06-05"))
    consumers = invoice(customer(2), 100, "2026-06-05")
    numbered(sent)
    correction, url = correcting.cancel(sent, date(2026, 6, 8), "Błąd"), "/ksef/by-hand/xml/"
    assert url in clerk.get("/ksef/by-hand/").text and consumers.number not in clerk.get("/ksef/by-hand/").text
    assert zipped(clerk, url) == {may.number, june.number, correction.number}
    assert zipped(clerk, f"{url}?month=2026-05") == {may.number}
    assert zipped(clerk, f"{url}?month=2026-06&show=all") == {
        each.number for each in (sent, june, consumers, correction)
    }
    assert "no e-invoices" in clerk.get(f"{url}?month=2026-01", follow=True).text
