"""Other shapes of the same kinds as the files in `inputs`."""

from decimal import Decimal

import pytest

from billing.payments.bank import importing, layouts, matching, readers
from billing.payments.bank.models import Statement, Transfer
from billing.payments.models import Account
from common.text import Refusal
from tests.billing.payments.bank import cases
from tests.billing.payments.bank.support import OWN, Move, account, balances, camt, camt_entry, mt940, numbered, table
from tests.customers.imports.workbooks import zipped

PAYER, VIRTUAL = account(1), account(77)
PAID = Move("369.00", "FV/2026/000003", "KUŹNIA", PAYER)
OTHER = Move("123.00", "FV/2026/000001", "PIEKARNIA", account(2), "2026-06-11")


def told(path):
    lines = [line for page in readers.read(path) for line in page.lines]
    return [(str(each.amount), each.title, each.name, each.other_account, each.collection) for each in lines]


@pytest.mark.parametrize(
    ("details", "amount", "expected"),
    [
        (f"<20A<31{PAYER}<38{VIRTUAL}", "1.00", ("A", "", PAYER, VIRTUAL)),
        (f"~20A~30{PAYER[2:10]}~31{PAYER[10:]}~38PL{OWN}", "1.00", ("A", "", PAYER, "")),
        (f"^20A^29{PAYER}^38{OWN}", "1.00", ("A", "", PAYER, "")),
        (f"<20A<31{OWN}<38{PAYER}", "-1.00", ("A", "", PAYER, "")),
        (f"<20A<38{OWN}", "1.00", ("A", "", "", "")),
        (f"911; Z RACH.: {OWN}; OD: B; TYT.: A;", "1.00", ("A", "B", "", "")),
        ("<20A<2610.06.2026<27B", "1.00", ("A", "B", "", "")),
        ("<20A<26za czerwiec", "1.00", ("A za czerwiec", "", "", "")),
        (f"~20A~38{PAYER}~63SWRK {VIRTUAL[-20:]}", "1.00", ("A", "", PAYER, VIRTUAL[-20:])),
        (f"020+00TRF+20A+21C+32B+38{PAYER}", "1.00", ("A C", "B", PAYER, "")),
        ("020+00TRF+20tel +48 100+23 VAT+32B", "1.00", ("tel +48 100+23 VAT", "B", "", "")),
        ("100+20 odsetek", "1.00", ("100+20 odsetek", "", "", "")),
    ],
)
def test_each_subfield_means_what_its_bank_means_by_it(saved, details, amount, expected):
    assert told(saved(mt940(Move(amount), dialect=lambda _: details))) == [(amount, *expected)]


def test_the_last_twenty_digits_of_a_collection_account_name_its_customer(park, arrive):
    Account.objects.filter(customer=park.forge).update(collection_account=VIRTUAL)
    arrive(Move("100.00"), dialect=lambda move: f"{numbered(move)}~63SWRK {VIRTUAL[-20:]}")
    assert balances(park.forge) == [269]


def report(*entries):
    head = f"<Document><BkToCstmrAcctRpt><Rpt><Acct><Id><IBAN>PL{OWN}</IBAN></Id></Acct>"
    return f"{head}{''.join(entries)}</Rpt></BkToCstmrAcctRpt></Document>"


@pytest.mark.parametrize("final", [camt, mt940])
def test_a_pending_entry_counts_once_the_days_statement_has_it(park, load, final):
    assert "has not booked are left out: 1" in str(
        *load(report(camt_entry(PAID), camt_entry(OTHER, status="PDNG"))).warnings
    )
    assert balances(*park.both) == [369, 0]
    assert (load(final(PAID, OTHER)).known, balances(*park.both)) == (1, [246, 0])


def test_the_days_statement_warns_of_what_only_a_report_had(park, load):
    load(report(camt_entry(PAID)))
    assert "booked from an interim report" in str(*load(camt(Move("1.00"))).warnings)


@pytest.mark.parametrize("instead", ['<Amt Ccy="EUR">29.00</Amt>', ""])
def test_a_batch_item_without_an_amount_in_zloty_has_what_the_others_leave(saved, instead):
    entry = camt_entry(PAID, OTHER).replace('<Amt Ccy="PLN">123.00</Amt>', instead)
    assert [each[:2] for each in told(saved(camt(closing=10492, more=entry)))] == [
        ("369.00", PAID.title),
        ("123.00", OTHER.title),
    ]


def test_a_batch_whose_items_cannot_be_told_apart_waits_whole(park, load):
    entry = camt_entry(PAID, OTHER).replace('"PLN">123.00', '"EUR">29').replace('"PLN">369.00', '"EUR">87')
    load(camt(closing=10492, more=entry))
    matching.match_again()
    transfer = Transfer.objects.get()
    assert (transfer.state, transfer.amount, balances(*park.both)) == ("waiting", 492, [369, 369])
    assert OTHER.title in transfer.title


def elixir(kind, sender, receiver, amount="36900", title="FV/2026/000003|||"):
    return (
        f'{kind},20260610,{amount},99990002,99990002,"{sender}","{receiver}","OD|||","DO|||",0,99990002,"{title}",""\n'
    )


def test_elixir_has_debits_collection_accounts_and_wrapped_titles(load, saved):
    content = elixir(111, PAYER, VIRTUAL, "5", f"{'a' * 35}|b|c|") + elixir(222, OWN, PAYER)
    assert told(saved(content)) == [
        ("0.05", f"{'a' * 35}b c", "OD", PAYER, VIRTUAL),
        ("-369.00", "FV/2026/000003", "DO", PAYER, ""),
    ]


def test_an_elixir_report_and_the_statement_of_its_day_book_a_payment_once(park, load):
    load(elixir(111, PAYER, VIRTUAL))
    assert (load(mt940(PAID)).known, balances(park.forge)) == (1, [0])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (elixir(110, OWN, PAYER), "orders to pay"),
        (elixir(110, account(5), PAYER), "orders to pay"),
        (elixir(111, PAYER, OWN) + elixir(210, PAYER, OWN), "Row 2: “210” is not an Elixir record"),
        (elixir(111, PAYER, OWN) + elixir(111, PAYER, OWN)[:40], "Row 2"),
        (cases.ALL["pekao-own-text"].text.rpartition("#OPERACJA#")[0], "does not add up"),
        (cases.ALL["santander-own-xml"].text.replace(">250.00<", ">25.00<"), "does not add up"),
        ("%PDF-1.7", "A PDF cannot be read"),
    ],
    ids=range(7),
)
def test_what_is_no_whole_statement_is_refused(load, content, cause):
    with pytest.raises(Refusal, match=cause):
        load(content)


def test_pkos_xml_has_its_details_in_one_text(saved):
    content = f"""<account-history><search><account>{OWN}</account></search><operations><operation>
        <order-date>2026-06-09</order-date><exec-date>2026-06-10</exec-date><amount curr="PLN">+5.00</amount>
        <description>Rachunek nadawcy : {PAYER} Nazwa nadawcy : B Adres nadawcy : C Tytuł : Odbiorca: A</description>
        <ending-balance curr="PLN">+6.00</ending-balance></operation></operations></account-history>"""
    assert told(saved(content)) == [("5.00", "Odbiorca: A", "B", PAYER, "")]


def test_a_zip_is_stored_whole_or_not_at_all_and_names_the_bad_file(load, layout, tmp_path):
    files = {"b.sta": mt940(PAID), "a.sta": mt940(OTHER, opening=10369, number=2), "__MACOSX/x": "", "c": table(PAID)}
    (path := tmp_path / "sent").write_bytes(zipped(files | {"d.sta": mt940(PAID, closing=1)}))
    with pytest.raises(Refusal, match=r"d\.sta: Statement 1 does not add up"):
        importing.import_file(path)
    assert not Statement.objects.exists()
    path.write_bytes(zipped(files))
    result = importing.import_file(path)
    assert (len(result.added), result.known, result.warnings) == (2, 1, [])


def test_a_zip_may_not_unpack_to_more_than_one_statement_may_have(tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "MOST_BYTES", 5000)
    (path := tmp_path / "sent").write_bytes(zipped({name: mt940(PAID) * 15 for name in "ab"}))
    with pytest.raises(Refusal, match="Export fewer days"):
        readers.read(path)


IN, OUT = ("5.00", "A", "B", PAYER, ""), ("-2.00", "Z", "B", PAYER, "")
SHAPES = {
    "source and target accounts": f"""Data księgowania;Nadawca / Odbiorca;Rachunek źródłowy;Rachunek docelowy;Opis;Kwota
        10.06.2026;B;'{PAYER};'{OWN};A;5,00
        11.06.2026;B;'{OWN};'{PAYER};Z;-2,00""",
    "the receiver first, on another account": f"""Data;Odbiorca;Nadawca;Rachunek odbiorcy;Rachunek nadawcy;Opis;Kwota
        10.06.2026;MY;B;{account(8)};{PAYER};A;5,00
        11.06.2026;B;MY;{PAYER};{account(8)};Z;-2,00""",
    "the own account under a bare header": f"""Numer rachunku;Data;Kontrahent;Konto 2;Tytuł;Kwota
        {OWN};10.06.2026;B;{PAYER};A;5,00
        {OWN};11.06.2026;B;{PAYER};Z;-2,00""",
    "debits without a sign": f"""Data;Typ;Kontrahent;Numer konta;Tytuł;Kwota
        10.06.2026;Uznanie;B;{PAYER};A;5,00
        11.06.2026;Obciążenie;B;{PAYER};Z;2,00""",
    "the account before the name": f"""Data;Nadawca;Odbiorca;Opis;Kwota;Status
        10.06.2026;{PAYER} B;{OWN} MY;A;5,00;Zrealizowana
        11.06.2026;{OWN} MY;{PAYER} B;Z;-2,00;Zrealizowana
        11.06.2026;{OWN} MY;{PAYER} B;Y;-9,00;Odrzucona""",
    "labels in one cell": f"""Data operacji;Dane operacji;Kwota
        10.06.2026;Rachunek kontrahenta: {PAYER}|Nazwa i adres Kontrahenta: B|Tytuł: A|Identyfikator transakcji: 1;5,00
        11.06.2026;Tytuł: Z Rachunek odbiorcy: {PAYER} Nazwa odbiorcy: B;-2,00""",
    "labels past the header's end": f"""Data operacji;Kwota;Opis transakcji;
        10.06.2026;5,00;Nazwa nadawcy: B;Adres nadawcy: C;Rachunek nadawcy: {PAYER};Tytuł: A
        11.06.2026;-2,00;Tytuł: Z;Nazwa odbiorcy: B;Rachunek odbiorcy: {PAYER}""",
    "a hold in a column of its own": f"""Data transakcji;Dane kontrahenta;Tytuł;Nr rachunku;Kwota blokady;Kwota;Saldo
        12.06.2026;SKLEP;karta;;-9,00;;
        11.06.2026;B;Z;{PAYER};;-2,00;3,00
        10.06.2026;B;A;{PAYER};;5,00;5,00""",
    "a hold that is not settled": f"""Data transakcji;Data rozliczenia;Na konto/Z konta;Odbiorca/Zleceniodawca;Opis;Obciążenia;Uznania;Saldo
        12.06.2026;;;SKLEP;karta;-9,00;;
        11.06.2026;11.06.2026;{PAYER};B;Z;-2,00;;3,00
        10.06.2026;10.06.2026;{PAYER};B;A;;5,00;5,00""",  # noqa: E501
    "no header, and the balance first": f"""Historia;rachunku
        2026-06-10;105,00;5,00;{PAYER};B;A
        2026-06-11;103,00;-2,00;{PAYER};B;Z""",
}


@pytest.fixture
def guessed(load, saved):
    def save(content):
        layout = layouts.propose(path := saved(content))
        layout.name = layout.signature
        layout.save()
        return path

    return save


@pytest.mark.parametrize("name", SHAPES)
def test_a_table_gives_the_counterparty_whichever_way_the_money_went(guessed, name):
    assert [each[:4] for each in told(guessed(SHAPES[name]))] == [IN[:4], OUT[:4]]


def test_a_reversal_that_keeps_its_parties_is_of_the_payer(guessed):
    content = SHAPES["source and target accounts"] + f"\n12.06.2026;B;{PAYER};{OWN};STORNO A;-5,00"
    assert told(guessed(content))[-1] == ("-5.00", "STORNO A", "B", PAYER, "")


def test_a_payment_without_a_date_is_no_hold(guessed):
    with pytest.raises(Refusal, match=r"Row 4.*The cell is empty"):
        told(guessed(SHAPES["source and target accounts"] + f"\n;B;{PAYER};{OWN};A;5,00"))


def test_accounts_that_have_only_names_keep_their_own_balances_and_transfers(guessed):
    rows = ["Data;Tytuł;Kwota;Konto;Saldo", "10.06.2026;opłata;-5,00;Bieżące;95,00", "10.06.2026;opłata;-5,00;VAT;5,00"]
    result = importing.import_file(guessed("\n".join(rows)))
    assert ([each.account for each in result.added], result.warnings) == (["BIEZACE", "VAT"], [])


def test_a_table_without_a_header_is_known_by_its_shape_and_not_by_its_rows(guessed, saved):
    case = cases.ALL["table-without-header"]
    guessed(case.text)
    about = case.text.splitlines()[0]
    [page] = readers.read(saved(f'{about}\n12-06-2026,12-06-2026,17,,,"-3,00","5559,45",1,'))
    assert (page.account, [each.amount for each in page.lines]) == (cases.OPERATOR, [Decimal(-3)])
    assert told(saved(about)) == []
    with pytest.raises(Refusal, match="no saved mapping"):
        told(saved(SHAPES["no header, and the balance first"]))
