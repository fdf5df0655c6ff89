"""Text that comes in by files, followed to everything that goes out."""

import csv
from io import BytesIO, StringIO
from xml.sax.saxutils import escape
from zipfile import ZipFile

from lxml import html
from python_calamine import CalamineWorkbook

from billing.delivery.ksef.models import EInvoice
from billing.invoices.models import Operator
from billing.payments.bank.models import Transfer
from config import tasks
from customers.models import Contract
from tests.billing.delivery.conftest import smtp  # noqa: F401
from tests.billing.delivery.ksef.fa3_support import checked
from tests.billing.delivery.support import pages
from tests.billing.payments.bank.support import OWN, Move, camt
from tests.customers.imports.support import as_csv, contract_row
from tests.helpers import bill, command, read

# As it is written, and as it must read everywhere.
WRITTEN = '=1+1\x07 <u id="x">\'; ]]> &lt;\r\nBcc: a@example.com\u202e {{7*7}} {% now %} {0} %s'
KEPT = '=1+1 <u id="x">\'; ]]> &lt; Bcc: a@example.com {{7*7}} {% now %} {0} %s'
NAME, STREET, PLACE, SENDER, TITLE, SELLER = (f"{KEPT} {number}" for number in range(6))


def test_awkward_names_and_titles_stay_text_from_the_import_to_every_output(installed, clerk, smtp, tmp_path):  # noqa: F811
    def load(name, content):
        (path := tmp_path / name).write_bytes(content)
        command(name, path)

    Operator.objects.update(name=SELLER, account=OWN)
    fields = {name: f"{WRITTEN} {number}" for number, name in enumerate(("name", "street", "address"))}
    load("import_contracts", as_csv(contract_row(overrun="no", email="odbiorca@example.com", **fields)))
    contract = Contract.objects.get()
    read(contract, {"2026-04-30": 1000, "2026-05-31": 1660})
    document = bill("2026-05").documents.get()
    # XML cannot hold the bell.
    name, title = (escape(f"{WRITTEN} {number}".replace("\x07", "\x7f")) for number in (3, 4))
    load("import_bank", camt(Move("1.00", title, name)).encode())
    tasks.drain()

    (message,) = smtp.messages
    assert (smtp.recipients, message["Bcc"]) == ([["odbiorca@example.com"]], None)
    assert [each.display_name for each in message["From"].addresses] == [SELLER]
    # A long header may be folded before its first word.
    assert message["Subject"].lstrip() == f"Faktura {document.number} – {SELLER}"
    assert message.get_body().get_content_type() == "text/plain" and SELLER in message.get_body().get_content()

    (attached,) = message.iter_attachments()
    printed = " ".join(pages(attached.get_content())).replace(" ", "")
    assert all(each.replace(" ", "") in printed for each in (NAME, STREET, PLACE, SELLER))

    invoice = checked(document)
    assert [each.text for each in invoice.iter("Nazwa")] == [SELLER, NAME]
    assert invoice.findtext("Podmiot2/Adres/AdresL1") == STREET
    assert escape(NAME).encode() in bytes(EInvoice.objects.get().xml)

    shown = {
        "/customers/": [NAME],
        contract.customer.get_absolute_url(): [NAME, STREET],
        contract.get_absolute_url(): [NAME],
        contract.point.get_absolute_url(): [PLACE],
        document.get_absolute_url(): [NAME],
        "/bank/transfers/": [SENDER[:50], TITLE],
        Transfer.objects.get().get_absolute_url(): [SENDER, TITLE],
    }
    for address, texts in shown.items():
        page = html.fromstring(clerk.get(address).text)
        assert not page.xpath("//*[@id='x']") and all(each in page.text_content() for each in texts), address

    for address, texts in (("/customers/", [NAME]), ("/bank/transfers/", [SENDER, TITLE])):
        book, table = (clerk.get(address, {"export": form}).getvalue() for form in ("xlsx", "csv"))
        assert b"<f>" not in ZipFile(BytesIO(book)).read("xl/worksheets/sheet1.xml")
        _, cells = CalamineWorkbook.from_filelike(BytesIO(book)).get_sheet_by_index(0).to_python()
        _, spelt = csv.reader(StringIO(table.decode("utf-8-sig")), delimiter=";")
        for each in texts:
            assert any(str(cell).startswith(each) for cell in cells), address
            assert any(cell.startswith(f"'{each}") for cell in spelt), address
        assert not any(cell.startswith("=") for cell in spelt)
