from datetime import date
from decimal import Decimal as D

import pytest

from billing.delivery.ksef import fa3
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting, documents, extras, one_off
from billing.invoices.models import Check, Counter, Document
from billing.invoices.remedies import remedies
from billing.invoices.signals import document_written
from common.text import Refusal, text
from customers.models import Customer
from tests.billing.delivery.ksef.fa3_support import checked, texts
from tests.billing.fees.support import STRANGER, enter, last_document
from tests.customers.imports.support import Importing, contract_row
from tests.helpers import bill, command, draft, metered

pytestmark = pytest.mark.usefixtures("installed")
DAY = date(2026, 6, 10)
KSEF = "9999999999-20260605-0123456789AB-CD"


def customer(code="K", **fields):
    address = {"name": "A & <b>B</b>", "street": "Długa 1", "postal_code": "00-001", "city": "Łódź"}
    return Customer.objects.create(code=code, **address | fields)


def fee(buyer, name="Plomba", **options):
    line = extras.free_line(name, D(100), DAY).dump()
    return one_off.issue(buyer, [line], subject="opłata", issue_date=DAY, **options)


def test_buyers_are_identified_by_what_they_have():
    for place, (fields, expected) in enumerate([
        ({}, {"BrakID": "1"}),
        ({"nip": "9990000014"}, {"NIP": "9990000014"}),
        ({"country": "GR", "foreign_tax_id": "EL094259216"}, {"KodUE": "EL", "NrVatUE": "094259216"}),
        ({"country": "CH", "foreign_tax_id": "CHE-1"}, {"KodKraju": "CH", "NrID": "CHE-1"}),
    ]):  # fmt: skip
        document = fee(customer(str(place), **fields))
        identity = checked(document).find("Podmiot2/DaneIdentyfikacyjne")
        assert {each.tag: each.text for each in identity} == expected | {"Nazwa": "A & <b>B</b>"}
    assert "SZWAJCARIA<br>Numer podatkowy CHE-1" in paper.html(document)


def test_only_a_local_government_has_units():
    unit = customer()
    root = checked(fee(unit, payer=customer("G", nip="9990000014", local_government=True)))
    assert texts(root, "Podmiot2/JST | Podmiot3/Rola") == ["1", "8"]
    root = checked(fee(unit, payer=customer("S", nip="9990000014")))
    assert texts(root, "Podmiot2/JST | Podmiot3/RolaInna") == ["2", "1"]


def test_a_joint_invoice_with_a_bonus_and_its_corrections():
    buyer = customer()
    first, second = (metered(each, customer=buyer, fields={"joint_invoice": True}) for each in (1, 2))
    extras.add(first, [extras.free_line("Rabat <i>", D(-10), DAY)])
    extras.add(first, [extras.free_line("Nadpłata", D(-5000), DAY)], outside_vat=True)
    extras.add(first, [extras.free_line("Odsetki", D(3), DAY)], outside_vat=True)
    invoice = bill("2026-05").documents.get()
    root = checked(invoice)
    assert texts(root, "//DodatkowyOpis[Klucz='PPE']/Wartosc") == [first.point.ppe, second.point.ppe]
    assert any("licznik M-U2" in each for each in texts(root, "//Wartosc"))
    assert texts(root, "//FaWiersz[P_11='-10.00']/P_7") == ["Rabat <i> (10.06.2026)"]
    assert texts(root, "//SumaObciazen | //SumaOdliczen") == ["3.00", "5000.00"]
    assert D(root.findtext(".//DoRozliczenia")) == 4997 - invoice.gross

    checked(extras.settle_apart(extras.add(second, [extras.free_line("Upust", D(-7), DAY)]), DAY))
    buyer.name = "Nowa"
    buyer.save()
    root = checked(correcting.correct_buyer(Document.objects.get(pk=invoice.pk), DAY, "Nazwa"), original_number=KSEF)
    assert texts(root, "Podmiot2//Nazwa | //Podmiot2K//Nazwa") == ["Nowa", "A & <b>B</b>"]
    assert texts(root, "//NrKSeFFaKorygowanej | //P_15") == ["0.00", KSEF]
    root = checked(correcting.cancel(invoice, DAY, "Pomyłka"))
    assert set(texts(root, "//FaWiersz[not(StanPrzed)]/P_11")) == {"0.00"} and texts(root, "//NrKSeFN")


def test_advances_and_the_final_invoice(clerk):
    quote = enter(clerk, "connection", **STRANGER, group="III", kw="300", outlay="100000")
    advance = last_document(enter(clerk, f"{quote.get_absolute_url()}advance/", amount="1000"))
    final = last_document(enter(clerk, f"{quote.get_absolute_url()}final/", outlay="100000"))
    assert texts(checked(advance), "//RodzajFaktury | //WartoscZamowienia") == ["ZAL", "30750.00"]
    root = checked(final, advance_numbers={advance.number: KSEF})
    assert texts(root, "//P_13_1 | //RodzajFaktury | //FakturaZaliczkowa/* | //P_11") == [
        "24000.00", "ROZ", KSEF, "25000.00",
    ]  # fmt: skip
    for document, expected in ((final, ["KOR_ROZ", "29520.00"]), (advance, ["KOR_ZAL", "1230.00"])):
        assert texts(checked(correcting.cancel(document, DAY, "x")), "//RodzajFaktury | //P_15ZK") == expected


def test_each_vat_rate_has_its_field(monkeypatch):
    buyer = customer()
    for rate, field in {"23": "1", "22": "1", "8": "2", "7": "2", "5": "3", "0": "6_1"}.items():
        monkeypatch.setattr(one_off, "vat_rate_on", lambda _, rate=rate: rate)
        assert texts(checked(fee(buyer)), f"//P_13_{field} | //P_12") == ["100.00", "0 KR" if rate == "0" else rate]
    monkeypatch.setattr(one_off, "vat_rate_on", lambda _: "19")
    with pytest.raises(Refusal, match="no VAT rate of 19%"):
        fa3.build(fee(buyer))


def test_unfit_data_parks_the_draft_and_points_to_its_owner():
    payer = customer(name="Gmina\x02")
    metered(fields={"payer": payer})
    draft("2026-05")
    check = Check.objects.get(code="einvoice_invalid", parks=True)
    assert "U+0002" in str(check.reason) and remedies(check)[0].url.startswith(f"/customers/{payer.pk}/edit/")


def test_a_refusal_at_issue_uses_no_number():
    refused = []

    def refuse(document, **_):
        refused.append(document)
        raise Refusal(text("yes"))

    metered()
    document_written.connect(refuse)
    try:
        assert bill("2026-05").drafts.get().checks.get().code == "einvoice_invalid"
        with pytest.raises(documents.Unfit):
            fee(customer())
    finally:
        document_written.disconnect(refuse)
    assert {(each.pk, each.number) for each in refused} == {(None, "")}
    assert not Counter.objects.exists() and bill("2026-05").documents.get().sequence == 1


def test_a_foreign_customer_is_typed_and_imported(clerk, tmp_path):
    typed = {"code": "D", "name": "GmbH", "street": "Weg 1", "postal_code": "10115", "city": "Berlin", "country": "de"}
    assert "foreign_tax_id" in clerk.post("/customers/new/", typed | {"foreign_tax_id": "DE1"}).context["form"].errors
    assert clerk.post("/customers/new/", typed | {"foreign_tax_id": "de 136 695 976"}).status_code == 302
    importing = Importing(tmp_path)
    assert "other than Poland" in importing.refused("contracts", contract_row(foreign_tax_id="DE136695976"))
    importing.contracts(contract_row(postal_code="10115", country="Niemcy", foreign_tax_id="DE136695976"))
    importing.contracts(contract_row(postal_code="10115"))
    stored = Customer.objects.values_list("postal_code", "country", "foreign_tax_id")
    assert list(stored) == [("10115", "DE", "DE136695976")] * 2


def test_the_stored_xml_is_exported(tmp_path):
    document = fee(customer())
    command("export_invoices", "--format", "ksef", "--out", tmp_path / "xml")
    assert [each.read_bytes() for each in (tmp_path / "xml").iterdir()] == [fa3.build(document)]
