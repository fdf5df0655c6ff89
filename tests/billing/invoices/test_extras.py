from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from billing.delivery import pdfs
from billing.invoices import correcting, exports, extras, letters, one_off, verifying
from billing.invoices.models import Document, Extra
from common.text import Refusal
from config.tasks import drain
from tests.billing.invoices.test_corrections import DAY, correct_all, mend
from tests.billing.invoices.test_run import MAY_NET
from tests.helpers import bill, contract, metered, read

pytestmark = pytest.mark.usefixtures("installed")


def add(made, net, **options):
    made.refresh_from_db()
    return extras.add(made, [extras.free_line("Ustalenie <b>", Decimal(net), date(2026, 5, 7))], **options)


def settled_in_all():
    lines = (line for record in exports.records(exports.issued()) for line in record["lines"])
    return sum(Decimal(line["net"]) for line in lines if line["charge"] == "other")


def printed(document):
    return " ".join(page.extract_text() for page in PdfReader(BytesIO(pdfs.content(document))).pages)


@pytest.fixture
def made():
    made = metered(overrun=False)
    read(made, {"2026-06-30": 2000})
    return made


def test_an_extra_is_on_the_next_invoice_once_through_any_correction(made):
    add(made, "-100")
    may = bill("2026-05").documents.get()
    assert (may.net, Extra.objects.get().document) == (MAY_NET - 100, may)
    mend("2026-05-31", 1760), correct_all(), bill("2026-06")
    assert may.corrections.get().net == Decimal("30.22") and settled_in_all() == -100


@pytest.mark.parametrize("reissued", [True, False])
def test_an_invoice_corrected_to_zero_hands_its_extra_on(made, reissued):
    add(made, "-100")
    may = bill("2026-05").documents.get()
    correcting.cancel(may, DAY, "x")
    assert settled_in_all() == 0
    fresh = correcting.reissue(may, DAY) if reissued else None
    june = bill("2026-06").documents.get()
    assert (settled_in_all(), Extra.objects.get().document) == (-100, fresh or june)


def test_a_deduction_outside_vat_lowers_only_the_amount_due(made):
    add(made, "-100", outside_vat=True)
    may, june = bill("2026-05").documents.get(), bill("2026-06").documents.get()
    assert (may.net, may.to_pay, june.to_pay) == (MAY_NET, may.gross - 100, june.gross)
    assert "274,85" in printed(may) and "Ustalenie <b>" in printed(may)


@pytest.mark.parametrize(
    ("net", "outside_vat", "kind", "gross"),
    [
        ("-100", False, "correction", "-123"),
        ("100", False, "invoice", "123"),
        ("-100", True, "credit_note", "-100"),
        ("100", True, "debit_note", "100"),
    ],
)
def test_with_no_next_invoice_an_extra_gets_a_document_of_its_own(clerk, net, outside_vat, kind, gross):
    ended = metered(fields={"end": date(2026, 5, 31)})
    bill("2026-05")
    extra = add(ended, net, outside_vat=outside_vat)
    assert "no next invoice" in clerk.get("/").text and not extras.has_next_invoice(ended)
    document = extras.settle_apart(extra, DAY)
    assert (document.kind, document.gross) == (kind, Decimal(gross))
    with pytest.raises(Refusal, match="already settled"):
        extras.settle_apart(extra, DAY)
    mend("2026-05-31", 1760), correct_all()
    assert settled_in_all() == Decimal(net) and list(verifying.faults()) == []
    assert "Ustalenie <b>" in printed(document) and "Ustalenie &lt;b&gt;" in clerk.get(document.get_absolute_url()).text


@pytest.mark.parametrize(("with_vat", "opposite"), [(True, "correction"), (False, "credit_note")])
def test_a_one_off_document_can_be_taken_back_and_issued_anew(with_vat, opposite):
    line = extras.free_line("Usługa", Decimal(50), DAY).dump()
    first = one_off.issue(contract().customer, [line], subject="za usługę", issue_date=DAY, with_vat=with_vat)
    zero, fresh = correcting.cancel(first, DAY, "x"), correcting.reissue(first, DAY)
    assert (zero.kind, zero.gross, fresh.kind, fresh.gross) == (opposite, -first.gross, first.kind, first.gross)
    assert list(verifying.faults()) == []


def test_a_letter_is_numbered_mailed_and_kept_out_of_the_invoices(clerk, mailoutbox):
    blocks = [
        letters.paragraph("<i>Treść</i>"),
        letters.facts([("PPE", "1")]),
        letters.table(["A", "B"], [["x", "2,50"]]),
    ]
    letter = letters.issue(contract().customer, "reklamacja", blocks, issue_date=DAY)
    drain()
    assert letter.number == "P/2026/000001" and mailoutbox[0].subject.startswith("Pismo P/2026/000001")
    assert "<i>Treść</i>" in printed(letter) and "&lt;i&gt;Treść" in clerk.get(letter.get_absolute_url()).text
    assert "Reklamacja" in clerk.get("/letters/").text and letter.number not in clerk.get("/invoices/").text
    assert not exports.issued().exists() and Document.objects.count() == 1


def test_a_clerk_adds_a_line_and_withdraws_it_until_it_is_invoiced(clerk, made):
    for name in ("Pierwsza", "Druga"):
        clerk.post(f"/contracts/{made.pk}/extras/new/", {"name": name, "net": "12,50"})
    first, second = Extra.objects.all()
    assert "csrfmiddlewaretoken" in clerk.get("/extras/").text.partition("<tbody>")[2]
    clerk.post(f"/extras/{first.pk}/withdraw/")
    assert bill("2026-05").documents.get().net == MAY_NET + Decimal("12.50")
    assert "already settled" in clerk.post(f"/extras/{second.pk}/withdraw/", follow=True).text


def test_a_deduction_outside_vat_moves_to_the_invoice_issued_anew(made):
    add(made, "-100", outside_vat=True)
    may = bill("2026-05").documents.get()
    zero, fresh = correcting.cancel(may, DAY, "x"), correcting.reissue(may, DAY)
    assert (zero.to_pay, fresh.to_pay, Extra.objects.get().document) == (-may.to_pay, may.gross - 100, fresh)
