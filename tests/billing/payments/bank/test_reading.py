from datetime import date
from decimal import Decimal
from functools import partial

import pytest
from django.conf import settings
from django.core.management import CommandError

from billing.payments.bank import readers
from billing.payments.bank.models import Statement, Transfer
from common.text import Refusal
from tests.billing.payments.bank.support import Move, account, camt, camt_entry, labelled, mt940, numbered, table
from tests.helpers import command

PAID = Move(
    "1234.50", "Zapłata za prąd, źródło światła, FV/2026/000001", "ŚLUSARNIA ŻÓŁĆ I GĘŚLĄ JAŹŃ S.C.", account(1)
)
FEE = Move("-7.00", "Opłata", day="2026-06-11")
REAL = settings.BASE_DIR.parent / "shared/outside/bank"


def told(line):
    return Move(str(line.amount), line.title, line.name, line.other_account, str(line.day), reversal=line.is_reversal)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250", "iso-8859-2", "cp852"])
@pytest.mark.parametrize("dialect", [labelled, *(partial(numbered, mark=mark) for mark in "~<?^")])
def test_every_dialect_and_encoding_gives_the_same_transfers(saved, dialect, encoding):
    [page] = readers.read(saved(mt940(PAID, FEE, dialect=dialect), encoding))
    assert list(map(told, page.lines)) == [PAID, FEE]
    assert (page.opening, page.closing) == (10000, Decimal("11227.50"))


@pytest.mark.parametrize("write", [mt940, camt])
def test_a_reversed_credit_is_money_paid_out(saved, write):
    back = Move("-5.00", name="KUŹNIA", sender=account(1), reversal=True)
    assert told(readers.read(saved(write(back)))[0].lines[0]) == back


@pytest.mark.parametrize("end", ["\n", "\r", " \r\n"])
def test_line_ends_change_nothing(saved, end):
    assert told(readers.read(saved(mt940(PAID).replace("\r\n", end)))[0].lines[0]) == PAID


def test_a_note_after_the_closing_balance_belongs_to_no_transfer(saved):
    content = mt940(PAID, dialect=lambda move: move.title).replace("\r\n-", "\r\n:86:Reklama banku\r\n-")
    assert readers.read(saved(content))[0].lines[0].title == PAID.title


def test_camt_gives_a_batch_as_its_transfers_and_leaves_out_what_is_pending(saved):
    other = Move("0.50", "druga", "KUŹNIA", account(2))
    [page] = readers.read(saved(camt(closing=11235, more=camt_entry(PAID, other) + camt_entry(FEE, status="PDNG"))))
    assert list(map(told, page.lines)) == [PAID, other]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_camt_resolves_no_entity(saved, tmp_path, encoding):
    (other := tmp_path / "other.txt").write_text("from another file")
    doctype = f'<!DOCTYPE Document [<!ENTITY e SYSTEM "{other.as_uri()}">]>'
    with pytest.raises(Refusal, match="may not have a DOCTYPE"):
        readers.read(saved(camt(Move("1.00", "&e;")).replace("\n", doctype), encoding))


def test_a_table_is_read_oldest_first_by_its_mapping(saved, layout):
    [page] = readers.read(saved(table(PAID, FEE), "cp1250"))
    assert (list(map(told, page.lines)), page.opening) == ([PAID, FEE], 10000)


@pytest.mark.parametrize("write", [mt940, camt, table])
def test_balances_that_do_not_add_up_are_refused_with_the_difference(load, layout, write):
    with pytest.raises(Refusal, match=r"The difference is 2\.50 zł"):
        load(write(PAID, FEE, closing=11230))
    assert not Transfer.objects.exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (mt940(PAID) + mt940(FEE, closing=1, number=2), "Statement 2 does not add up"),
        (mt940(PAID).partition(":62F:")[0], "no field :62:"),
        (mt940(PAID).replace(":61:260610", ":61:261310"), "Row 5: Field :61: cannot be read"),
        (mt940(PAID, currency="EUR"), "is in EUR"),
        (camt(PAID)[:-30], "The XML is damaged"),
        ("<Faktura/>", "not a camt.053"),
        (table(PAID).replace("1234,50;", "1.234;"), "złoty or thousands"),
        (table(PAID).replace("Kwota", "Ile"), "no saved mapping"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_its_cause_and_stores_nothing(load, layout, saved, content, cause):
    with pytest.raises(CommandError, match=cause):
        command("import_bank", saved(content))
    assert not Statement.objects.exists()


def test_another_currency_beside_zloty_is_passed_over_with_a_warning(load):
    result = load(mt940(FEE, currency="EUR") + mt940(PAID))
    assert [each.day for each in result.added] == [date(2026, 6, 10)]
    assert "is in EUR" in str(*result.warnings)


@pytest.mark.skipif(not REAL.is_dir(), reason="the banks' sample statements are not part of the project")
@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("mbank_mt940.sta", [(3, "0.03")]),
        ("mbank_mt942.sta", [(3, "0.03")]),
        ("mbank_newline_in_tnr.sta", [(2, "89.00")]),
        ("cmxl_multi_incl_bph.sta", [(11, "87.30"), (2, "2200.00"), (3, "10040.00")]),
    ],
)
def test_real_statements_give_their_totals(name, totals):
    pages = readers.read(REAL / name)
    assert [(len(page.lines), str(sum(line.amount for line in page.lines))) for page in pages] == totals
