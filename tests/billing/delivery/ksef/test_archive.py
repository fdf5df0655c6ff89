from io import BytesIO
from zipfile import ZipFile

from billing.delivery.ksef.models import EInvoice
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
