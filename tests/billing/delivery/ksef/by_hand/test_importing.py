"""A month's numbers from receipts and tables."""

from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from billing.delivery import pdfs
from billing.delivery.ksef import deciding, numbers
from billing.delivery.ksef.by_hand import holding, upo
from billing.delivery.ksef.by_hand.models import NumberImport, Receipt
from billing.delivery.ksef.models import EInvoice
from common.tables import writing
from common.text import Refusal
from tests.helpers import command, confirmed, questions, warned

from .support import FIRM, SELLER, confirmation, firms_invoice, hold, links, number, of, receipt, stored, verifying

IMPORTS = "/ksef/by-hand/imports/"
OTHER_XML = "ab" * 32
ONE = confirmation("FV/1", number(), OTHER_XML)


@pytest.fixture
def two(installed):
    return firms_invoice(1), firms_invoice(2)


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / f"file{len(list(tmp_path.iterdir()))}"
        path.write_bytes(content)
        return path

    return save


def table(*rows):
    return "\n".join(";".join(row) for row in [("Nr faktury", "Numer KSeF"), *rows]).encode()


def given():
    return list(EInvoice.objects.values_list("ksef_number", flat=True))


def send(clerk, *contents, **fields):
    files = [SimpleUploadedFile(f"file{place}", each) for place, each in enumerate(contents)]
    return clerk.post(IMPORTS, {"files": files, **fields}, follow=True)


@pytest.mark.parametrize(
    ("day", "cause"),
    [("20991399", "does not exist"), ("20260631", "does not exist"), ("20261223", "future"), ("20260604", "before")],
)
def test_a_number_with_an_impossible_date_is_refused(day, cause):
    with pytest.raises(Refusal, match=cause):
        numbers.read(number(day=day), SELLER, date(2026, 6, 5))


def test_a_number_given_today_is_taken():
    assert numbers.read(number(day="20261222").lower(), SELLER, date(2026, 6, 5)) == number(day="20261222")


@pytest.mark.parametrize(
    "content",
    [
        receipt(ONE),
        b"\xef\xbb\xbf" + receipt(ONE).replace(b"\n", b"\r\n"),
        receipt(ONE).decode().replace("utf-8", "utf-16").encode("utf-16"),
        receipt(ONE).replace(b"</Potw", b'<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></Potw'),
    ],
    ids=["plain", "windows", "utf-16", "signed"],
)
def test_a_receipt_is_read_however_it_was_saved(content, saved):
    assert upo.is_meant(saved(content))
    assert upo.read(content) == [upo.Confirmed("FV/1", number(), SELLER, date(2026, 6, 5), OTHER_XML)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (receipt(ONE, issuer="Ministerstwo Finansów - środowisko testowe (TE)"), "not from the production"),
        (receipt(ONE, issuer="Ministerstwo Finansów - środowisko przedprodukcyjne (TR)"), "not from the production"),
        (receipt(ONE)[:-40], "damaged"),
        (receipt(confirmation("FV/1", number(), "ab")), "SkrotDokumentu"),
        (receipt(confirmation("FV/1", number(), OTHER_XML, day="2026-13-01")), "DataWystawieniaFaktury"),
        (receipt(confirmation("", number(), OTHER_XML)), "NumerFaktury"),
        (receipt(ONE).replace(b"<Potw", b"<!DOCTYPE Potwierdzenie><Potw"), "not a KSeF receipt"),
        (b"<Faktura/>", "not a KSeF receipt"),
        (b"%PDF-1.7", "as XML"),
    ],
    ids=range(9),
)
def test_what_is_no_receipt_from_production_is_refused(content, cause):
    with pytest.raises(Refusal, match=cause):
        upo.read(content)


def test_receipts_are_previewed_stored_kept_and_undone(two, clerk):
    hold()
    session, zipped = receipt(of(two[0], 1), of(two[1], 2)), BytesIO()
    with ZipFile(zipped, "w") as archive:
        archive.writestr("upo/sesja.xml", session)
        archive.writestr("upo/faktura.xml", receipt(of(two[1], 2)))
    preview = send(clerk, zipped.getvalue())
    assert "New KSeF numbers: 2" in preview.text and "cannot be undone: 2" in preview.text and given() == ["", ""]
    url = NumberImport.objects.get().get_absolute_url()
    clerk.post(f"{url}store/"), clerk.post(f"{url}store/")
    assert given() == [number(1), number(2)] and not holding.held() and Receipt.objects.count() == 1
    download = f"/ksef/by-hand/{two[1].pk}/receipt/"
    assert download in clerk.get(two[1].get_absolute_url()).text and clerk.get(download).getvalue() == session
    assert "These files change nothing" in send(clerk, session).text
    pdfs.content(two[0])
    assert f"wrong number: {two[0].number}" in questions(clerk.post(f"{url}undo/"))
    confirmed(clerk, f"{url}undo/")
    assert given() == ["", ""] and clerk.get(download).status_code == 404 and holding.is_held(two[1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sha256": OTHER_XML}, "other XML"),
        ({"nip": FIRM}, f"seller with NIP {FIRM}"),
        ({"day": "2026-06-04"}, "ours is dated"),
        ({"place": 1}, "already belongs"),
    ],
)
def test_a_receipt_that_disagrees_with_one_invoice_stores_nothing(two, saved, options, cause):
    with pytest.raises(CommandError, match=f"{two[1].number}: .*{cause}"):
        command("import_ksef_numbers", saved(receipt(of(two[0]), of(two[1], **{"place": 2} | options))))
    assert given() == ["", ""] and not NumberImport.objects.exists()


def test_the_code_of_a_retyped_invoice_has_the_hash_of_what_ksef_got(two, saved):
    file = saved(receipt(of(two[0], sha256=OTHER_XML)))
    assert "other XML than ours" in warned("import_ksef_numbers", file, "--retyped")
    assert links(pdfs.content(two[0])) == verifying(two[0], OTHER_XML)
    assert "Unchanged: 1" in command("import_ksef_numbers", file)


def test_a_table_is_taken_once_and_skips_what_is_not_ours(two, saved):
    file = saved(table((two[0].number.lower(), number(1).lower()), (two[1].number, ""), ("NAJEM/7", number(7))))
    assert number(1) in command("import_ksef_numbers", file, "--dry-run") and given() == ["", ""]
    warnings = warned("import_ksef_numbers", file)
    assert "not issued here (1): NAJEM/7" in warnings and "lack of a KSeF number: 1" in warnings
    assert "New KSeF numbers: 0" in command("import_ksef_numbers", file)
    assert given() == [number(1), ""] and NumberImport.objects.count() == 1


def test_every_fault_of_a_table_is_named_with_its_row(two, clerk):
    first, second = (each.number for each in two)
    text = send(clerk, table((first, number(1)), (first, number(3)), (second, number(day="20991399")))).text
    assert f"Row 3: {first}: The files also give" in text and f"Row 4: {second}: The date" in text
    assert "None of these invoices" in send(clerk, table(("NAJEM/7", number()))).text
    assert "needs the columns" in send(clerk, f"faktura;kwota\n{first};123".encode()).text
    assert "empty" in send(clerk, b"").text and not NumberImport.objects.exists()


@pytest.mark.parametrize("language", ["pl", "en"])
def test_the_exported_list_imports_once_it_is_filled_in(two, clerk, saved, language):
    exported = clerk.get("/ksef/by-hand/?export=csv", headers={"Accept-Language": language}).getvalue()
    header, *rows = (line.split(";") for line in exported.decode("utf-8-sig").splitlines())
    book = BytesIO()
    writing.write_xlsx(header, [[*row[:-1], number(place)] for place, row in enumerate(rows)], book)
    command("import_ksef_numbers", saved(book.getvalue()))
    assert given() == [number(1), number(0)]


def test_an_import_never_writes_over_a_number_even_one_typed_after_the_preview(two, clerk):
    content = table((two[0].number, number(1)), (two[1].number, number(2)))
    send(clerk, content)
    deciding.enter_number(stored(two[1]).pk, number(3), "clerk")
    assert "clear it first" in clerk.post(f"{NumberImport.objects.get().get_absolute_url()}store/", follow=True).text
    assert "clear it first" in send(clerk, content).text and given() == ["", number(3)]


def test_a_receipt_joins_a_typed_number_which_its_undoing_leaves(two, clerk, saved):
    deciding.enter_number(stored(two[0]).pk, number(1), "clerk")
    assert "get a receipt: 1" in command("import_ksef_numbers", saved(receipt(of(two[0]))))
    confirmed(clerk, f"{NumberImport.objects.get().get_absolute_url()}undo/")
    assert given() == [number(1), ""] and not Receipt.objects.exists()


def test_an_invoice_that_was_sent_from_here_is_left_as_it_is(two, saved):
    EInvoice.objects.filter(document=two[0]).update(state="accepted", environment="production", ksef_number=number(1))
    assert "Unchanged: 1" in command("import_ksef_numbers", saved(receipt(of(two[0]))))
    EInvoice.objects.filter(document=two[1]).update(state="sent", environment="production")
    with pytest.raises(CommandError, match="present state"):
        command("import_ksef_numbers", saved(receipt(of(two[1], 2))))
