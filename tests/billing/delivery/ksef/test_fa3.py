from datetime import date
from decimal import Decimal as D

import pytest

from billing.delivery.ksef import fa3
from billing.delivery.ksef.fa3 import lines
from billing.delivery.ksef.models import EInvoice
from billing.delivery.paper import invoice as paper
from billing.invoices import correcting, documents, extras, one_off, sheets
from billing.invoices.models import Check, Counter, Document
from billing.invoices.remedies import remedies
from billing.invoices.signals import document_written
from billing.payments import ledger
from common.text import Refusal, Text, text
from customers import identifiers
from customers.models import Customer
from tests.billing.delivery.ksef.fa3_support import checked, texts
from tests.billing.fees.support import STRANGER, doubted, enter, last_document, refused, shown
from tests.customers.imports.support import Importing, contract_row
from tests.helpers import bill, command, draft, metered, read, warned

pytestmark = pytest.mark.usefixtures("installed")
DAY = date(2026, 6, 10)
KSEF = "9999999999-20260605-0123456789AB-CD"
# The Ministry's own example of an internal identifier, and the NIP in it.
UNIT, PARENT = "6824515772-12343", "6824515772"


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


def others(root):
    """JST and GV, then each third party's identifier and role."""
    path = "Podmiot2/JST | Podmiot2/GV | Podmiot3//NIP | Podmiot3//IDWew | Podmiot3/Rola | Podmiot3/RolaInna"
    return texts(root, path)


def test_members_units_and_branches_have_their_roles_and_identifiers():
    member, unit = customer("M", nip="9990000014"), customer("U", nip="9990000014", ksef_internal_id=UNIT)
    group, town = customer("V", nip=PARENT, vat_group=True), customer("G", nip=PARENT, local_government=True)
    for recipient, payer, expected in [
        (member, group, ["2", "1", "9990000014", "10"]),
        (unit, group, ["2", "1", UNIT, "10"]),
        (unit, town, ["1", "2", UNIT, "8"]),
        (unit, customer("F", nip=PARENT), ["2", "2", UNIT, "2"]),
        (unit, customer("S", nip="7762811692"), ["2", "2", "9990000014", "1"]),
        (customer("B", nip=PARENT, ksef_internal_id=UNIT), None, ["2", "2", UNIT, "2"]),
        (group, None, ["2", "2"]),
    ]:
        document = fee(recipient, payer=payer)
        assert others(checked(document)) == others(checked(correcting.cancel(document, DAY, "x"))) == expected


def test_a_unit_that_is_not_invoiced_through_its_own_body_is_parked():
    unit = customer(ksef_internal_id=UNIT)
    metered(customer=unit)
    draft("2026-05")
    check = Check.objects.get(code="einvoice_invalid", parks=True)
    assert f"belongs to NIP {PARENT}" in str(Text.load(check.reason))
    assert f"/{unit.pk}/edit/" in remedies(check)[0].url


def test_an_identifier_given_later_reaches_an_invoice_by_a_correction_of_the_buyer():
    unit = customer()
    invoice = fee(unit, payer=customer("G", nip=PARENT, local_government=True))
    assert not correcting.buyer_changes(invoice)
    unit.ksef_internal_id = UNIT
    correction = correcting.correct_buyer(invoice, DAY, "IDWew")
    assert others(checked(correction)) == ["1", "2", UNIT, "8"] and UNIT in paper.html(correction)


def test_an_ordinary_customers_snapshot_keeps_the_keys_that_stored_drafts_were_fingerprinted_with():
    buyer = Customer(code="K")
    assert " ".join(sorted(sheets.customers(buyer, buyer)["buyer"])) == (
        "city code country country_name email foreign_tax_id local_government name nip postal_code street"
    )


def test_an_internal_identifier_is_read_in_any_spelling_and_checked():
    for written in (UNIT, "682451577212343", "682-451-57-72 – 12343", "682451577212343.0"):
        assert identifiers.ksef_internal_id(written) == UNIT
    for written, fault in {
        "6824515772-12344": "check digit of internal",
        "6824515773-12346": "check digit of NIP",
        "6824515772-1234": "five digits",
    }.items():
        with pytest.raises(Refusal, match=fault):
            identifiers.ksef_internal_id(written)


def test_a_vat_group_and_an_identifier_are_typed(clerk):
    typed = {"code": "V", "name": "Grupa", "street": "Długa 1", "postal_code": "00-001", "city": "Łódź", "nip": PARENT}
    for wrong in ({"ksef_internal_id": "12343"}, {"vat_group": 1, "nip": ""}, {"vat_group": 1, "local_government": 1}):
        assert list(clerk.post("/customers/new/", typed | wrong).context["form"].errors) == [next(iter(wrong))]
    clerk.post("/customers/new/", typed | {"vat_group": "on", "ksef_internal_id": "682451577212343"})
    assert Customer.objects.values_list("vat_group", "ksef_internal_id").get() == (True, UNIT)


def test_a_vat_group_and_an_identifier_are_imported(tmp_path):
    importing = Importing(tmp_path)
    assert "check digit" in importing.refused("contracts", contract_row(IDWew="6824515772-12344"))
    assert "not both" in importing.refused("contracts", contract_row(GV="tak", JST="tak"))
    importing.contracts(contract_row(1, nip=PARENT, GV="tak"), contract_row(2, IDWew=UNIT, payer_id="K1"))
    importing.contracts(contract_row(1), contract_row(2))
    assert list(Customer.objects.values_list("vat_group", "ksef_internal_id")) == [(True, ""), (False, UNIT)]


def test_a_members_connection_is_invoiced_to_its_group_and_an_advance_fixes_the_buyer(clerk):
    group = customer("V", nip=PARENT, vat_group=True)
    made = metered(fields={"payer": group})
    quote = enter(clerk, "connection", whom="contract", work="new", group="III", kw="300", outlay="100000")
    advance = last_document(enter(clerk, f"{quote.get_absolute_url()}advance/", amount="1000"))
    made.payer = None
    made.save()
    final = last_document(enter(clerk, f"{quote.get_absolute_url()}final/", outlay="100000"))
    assert advance.payer == final.payer == group and others(checked(final)) == ["2", "1", "10"]


def with_reduction(net):
    made = metered()
    return extras.add(made, [extras.free_line("Upust", D(net), DAY)])


def test_a_deduction_has_its_minus_on_the_price_on_the_invoice_and_on_its_correction():
    with_reduction(-10)
    invoice = bill("2026-05").documents.get()
    for document in (invoice, correcting.cancel(invoice, DAY, "x")):
        quantity, price = texts(checked(document), "//FaWiersz[P_11='-10.00']/*[self::P_8B or self::P_9A]")
        assert (D(quantity), D(price)) == (1, -10)


def test_a_correction_quotes_the_negative_quantity_of_an_invoice_of_the_first_release(monkeypatch):
    with_reduction(-10)
    with monkeypatch.context() as earlier:
        earlier.setattr(lines, "_repeats_negative_quantities", lambda _: True)
        invoice = bill("2026-05").documents.get()
    stored = bytes(invoice.einvoice.xml)
    root = checked(correcting.cancel(invoice, DAY, "x"))
    assert texts(root, "//FaWiersz[StanPrzed][P_11='-10.00']/P_8B") == ["-1"] and b"<P_8B>-1<" in stored
    assert bytes(EInvoice.objects.get(document=invoice).xml) == stored


def test_a_negative_total_is_warned_of_and_a_command_still_issues_it():
    with_reduction(-5000)
    assert "belongs on a correction" in warned("bill", "2026-05", "--issue", "--issue-date", "2026-06-05")
    assert D(checked(Document.objects.get()).findtext("Fa/P_15")) < 0


def test_a_bonus_above_the_charges_becomes_a_correction_by_the_warnings_advice():
    made = metered()
    bill("2026-05")
    read(made, {"2026-06-30": 1700})
    read(made, {"2026-06-30": 9}, register="max_demand")
    bonus = extras.add(made, [extras.free_line("Upust", D(-300), DAY)])
    draft("2026-06")
    check = Check.objects.get(code="invoice_negative", parks=False)
    assert "its own document" in str(check.reason) and remedies(check)[0].url == made.get_absolute_url()
    assert texts(checked(extras.settle_apart(bonus, DAY)), "//P_15 | //RodzajFaktury") == ["-369.00", "KOR"]
    draft("2026-06")
    assert not Check.objects.filter(code="invoice_negative").exists()


def test_vat_that_is_rounded_by_line_is_shown_on_each_line():
    # 23% of 0.02 rounds to nothing, and 23% of five times that to 0.02.
    small = [extras.free_line("Plomba", D("0.02"), DAY).dump()] * 5
    buyer = customer()
    for rounding, expected in {"line": ["0.00"] * 6, "total": ["0.02"]}.items():
        document = one_off.issue(buyer, small, subject="opłata", issue_date=DAY, vat_rounding=rounding)
        assert texts(checked(document), "//P_14_1 | //P_11Vat") == expected


def advance_page(clerk):
    quote = enter(clerk, "connection", **STRANGER, group="III", kw="300", outlay="100000", day="2026-05-04")
    return f"{quote.get_absolute_url()}advance/"


def test_an_advance_is_dated_by_its_receipt_and_has_no_such_day_until_it_is_paid(clerk):
    page = advance_page(clerk)
    paid = last_document(enter(clerk, page, amount="1000", received="2026-05-29"))
    unpaid = last_document(enter(clerk, page, amount="2000"))
    assert paid.last == date(2026, 5, 29) and "Data otrzymania zaliczki: 29.05.2026" in paper.html(paid)
    assert "Data zaliczki" not in paper.html(unpaid)
    for document, expected in ((paid, ["2026-06-10", "2026-05-29"]), (unpaid, ["2026-06-10"])):
        assert texts(checked(document), "//P_1 | //P_6") == expected
        assert texts(checked(correcting.cancel(document, DAY, "x")), "//P_1 | //P_6") == expected


def test_an_advance_that_is_booked_first_is_not_asked_for_again(clerk):
    page = advance_page(clerk)
    ledger.pay(Customer.objects.get(), D(1230), date(2026, 5, 29))
    root = checked(last_document(enter(clerk, page, amount="1000", received="2026-05-29")))
    assert texts(root, "//P_15 | //DoZaplaty | //Termin") == ["1230.00", "0.00"]


def test_the_correction_of_an_advance_of_the_first_release_keeps_its_day(clerk):
    advance = last_document(enter(clerk, advance_page(clerk), amount="1000"))
    del advance.content["received"]
    assert texts(checked(correcting.cancel(advance, date(2026, 6, 12), "x")), "//P_6") == ["2026-06-10"]


def test_an_unlikely_day_of_receipt_is_refused_or_asked_about(clerk):
    page = advance_page(clerk)
    assert "cannot be issued before" in refused(clerk, page, amount="1000", received="2026-06-11")
    assert "in the future" in refused(clerk, page, amount="1000", received="2026-12-23", issue_date="2026-12-23")
    asked = doubted(clerk, page, amount="1000", received="2025-06-09")
    assert all(each in asked for each in ("Check the year", "before the quote", "had to be invoiced by"))
    assert "had to be" not in doubted(clerk, page, amount="1000", received="2026-05-04", issue_date="2026-06-15")


def test_the_form_for_illegal_consumption_names_the_judgment_on_vat(clerk):
    metered()
    answers = {"offence": "tampering", "phases": "1", "way": "invoice"}
    assert "a supply with VAT (C-677/21" in shown(clerk, "illegal", **answers)[0].text
    assert texts(checked(last_document(enter(clerk, "illegal", **answers, price="500"))), "//RodzajFaktury") == ["VAT"]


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
    turned_down = []

    def refuse(document, **_):
        turned_down.append(document)
        raise Refusal(text("yes"))

    metered()
    document_written.connect(refuse)
    try:
        assert bill("2026-05").drafts.get().checks.get().code == "einvoice_invalid"
        with pytest.raises(documents.Unfit):
            fee(customer())
    finally:
        document_written.disconnect(refuse)
    assert {(each.pk, each.number) for each in turned_down} == {(None, "")}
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
