"""Sets the reports' files against sums taken straight from the documents, not from the reports' own totals."""

from collections import Counter
from decimal import Decimal

from billing.invoices.models import Document, Part
from billing.payments.models import Entry
from billing.reports import catalogue, wording
from common.display import say
from tests.billing.reports.support import build

MONTHS = "2026-04..2026-09"


def cells(name, table):
    return list(catalogue.table_of(build(name, MONTHS), table).written()[1])


def summed(pairs):
    sums = Counter()
    for key, amount in pairs:
        sums[key] += amount or 0
    return {key: amount for key, amount in sums.items() if amount}


def assert_reports_add_up_to_the_documents():
    documents = list(Document.objects.with_amounts())
    taxed = [each for each in documents if not each.is_note]
    standing = [part.sheet for part in Part.objects.filter(next=None)]
    charged = summed(
        (say(wording.charge(line["charge"])), Decimal(line["net"])) for sheet in standing for line in sheet["lines"]
    )
    assert sum(charged.values()) == sum(each.net for each in documents) > 0

    assert sorted((row[0], row[-2]) for row in cells("vat", "register")) == sorted((d.number, d.gross) for d in taxed)
    for column, name in enumerate(("net", "vat", "gross"), 2):
        by_month = summed((f"{each.issue_date:%Y-%m}", getattr(each, name)) for each in taxed)
        assert summed((row[0], row[column]) for row in cells("vat", "rates")) == by_month

    details = cells("postings", "details")
    posted, outside = summed((row[1], row[-1]) for row in details), "Extras outside VAT"
    extras = summed((row[1], row[-1]) for row in details if row[4] == outside)
    for each in documents:
        assert posted.get(each.number, 0) - extras.get(each.number, 0) == each.gross, each.number
    for postings in (details, cells("postings", "totals")):
        receivables = sum(amount * ((debit == "201") - (credit == "201")) for *_, debit, credit, amount in postings)
        assert receivables == sum(each.amount for each in Entry.objects.all())

    levies = ("Quality charge", "OZE fee", "Cogeneration fee", "Capacity fee")
    owed = summed((row[1], row[-1]) for row in cells("levies", "owed"))
    assert owed == {name: amount for name, amount in charged.items() if name in levies}

    assert summed((row[3], row[-1]) for row in cells("revenue", "charges")) == charged
    groups, kwh = cells("revenue", "groups"), sum(sheet["kwh"] for sheet in standing)
    assert [sum(row[column] or 0 for row in groups) for column in (5, 6)] == [kwh, sum(charged.values())]
    assert sum(row[4] for row in cells("losses", "months")) == kwh

    for month in {f"{day:%Y-%m}" for each in documents for day in (each.issue_date, each.last)}:
        for name in ("vat", "postings", "levies", "revenue"):
            assert catalogue.table_of(build(name, month), "reconciliation").rows[-1][-1] == 0, (name, month)
