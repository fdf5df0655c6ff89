import csv
import io
import json
from decimal import Decimal
from pathlib import Path

import pytest

from billing.invoices.models import Operator
from billing.payments.bank import importing, readers
from billing.payments.bank.models import Statement, Transfer
from customers.models import Customer
from tests.billing.payments.bank import cases
from tests.billing.payments.bank.support import balances
from tests.billing.payments.support import invoice
from tests.helpers import ADDRESS

EARLIER = json.loads((Path(__file__).parent / "read_by_0.1.0.json").read_text("utf-8"))
NAMES = {"K0001": "Stolarnia Wiórek sp. z o.o.", "K0002": "Piekarnia Kłosik s.c.", "K0003": "Hurtownia Śrubka sp.j."}


@pytest.fixture(autouse=True)
def operator(load):
    Operator.objects.update(account=cases.OPERATOR)


def check(case, lines):
    found = {(str(line.day), str(line.amount)): line for line in lines}
    assert len(lines) == len(case.expected["transfers"])
    for each in case.expected["transfers"]:
        line = found[each["date"], each["amount"]]
        assert (line.title, line.other_account) == (
            each.get("title", line.title),
            each.get("account", line.other_account),
        )
        assert line.name.startswith(each.get("name", ""))


def lines_of(path):
    return [line for page in readers.read(path) for line in page.lines]


@pytest.mark.parametrize("name", cases.ALL)
def test_a_banks_file_gives_its_transfers_and_books_them_once(name):
    case = cases.ALL[name]
    customers = [Customer.objects.create(code=code, name=name, **ADDRESS) for code, name in NAMES.items()]
    for customer in customers:
        invoice(customer, 400, "2026-06-01")
    case.save_mapping()
    importing.import_file(case.path)
    assert importing.import_file(case.path).added == []
    check(case, Transfer.objects.all())
    assert balances(*customers) == [492 - Decimal(case.expected["paid"].get(code, 0)) for code in NAMES]


@pytest.mark.parametrize("case", cases.TABLES, ids=lambda case: case.name)
def test_the_proposed_columns_read_a_banks_table(case):
    case.save_mapping("guess")
    check(case, lines_of(case.path))


def with_other_separators(case):
    if case.path.suffix not in (".csv", ".txt"):
        return
    own = max(",;", key=case.text.count)
    for separator in ",;\t|":
        if "bare-quotes" in case.name:
            yield case.text.replace('","', f'"{separator}"')
            continue
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL):
            out = io.StringIO()
            rows = csv.reader(io.StringIO(case.text, newline=""), delimiter=own)
            csv.writer(out, delimiter=separator, quoting=quoting).writerows(rows)
            yield out.getvalue()


@pytest.mark.parametrize("name", [name for name in cases.ALL if "zip" not in name])
def test_another_encoding_separator_or_line_end_changes_nothing(name, saved):
    case = cases.ALL[name]
    case.save_mapping()
    expected, content = readers.read(case.path), case.text.replace("\r\n", "\n")
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1250", "iso-8859-2", *["cp852"] * ("html" not in name)):
        assert readers.read(saved(content, encoding)) == expected, encoding
    for other in (content.replace("\n", "\r\n"), content.replace("\n", "\r"), *with_other_separators(case)):
        assert readers.read(saved(other)) == expected, other


@pytest.mark.parametrize("whole", [True, False], ids=["the same statement", "an overlap"])
@pytest.mark.parametrize("name", EARLIER)
def test_what_the_first_release_read_otherwise_is_known_as_a_repeat(name, whole):
    case, earlier = cases.ALL[name.split()[0]], EARLIER[name]
    of_both = {"format": earlier["format"], "account": earlier["account"]}
    fields = ("day", "amount", "title", "name", "other_account", "collection")
    rows = [dict(zip(fields, each, strict=True)) for each in earlier["transfers"]]
    stored = [Transfer.objects.create(state="aside", value_day=row["day"], **row, **of_both) for row in rows]
    days = {"first": rows[0]["day"] if whole else "2026-06-01", "last": rows[-1]["day"]}
    sums = {"opening": earlier["opening"], "closing": earlier["closing"], "added": len(rows)}
    Statement.objects.create(**days, **sums, **of_both).transfers.set(stored)
    case.save_mapping(earlier["columns"])
    result = importing.import_file(case.path)
    assert (result.added, result.known) == ([], len(rows))
    assert sum("was once set aside" in str(each) for each in result.warnings) == 2 * ("own-account" in name)


def test_a_table_read_again_by_a_changed_mapping_adds_nothing():
    case = cases.ALL["csv-bare-quotes"]
    case.save_mapping(case.expected["mapping"] | {"title": 3, "name": 2})
    importing.import_file(case.path)
    case.save_mapping()
    assert (importing.import_file(case.path).added, Statement.objects.count()) == ([], 1)
