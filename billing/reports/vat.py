"""The VAT sales register."""

from decimal import Decimal
from functools import partial

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.text import capfirst

from billing.invoices.models import Document
from billing.reports import reconciling, shares
from billing.reports.models import Heading, Share
from billing.reports.report import Cell, Figure, Link, Listing, Report, Row, Table, spell_month
from billing.reports.selection import ZERO, Selection, select, void_documents
from common.periods import Period
from common.text import Text, text

_METHOD = (
    text(
        "A document belongs to the month of its issue date, whatever period it bills. For the supply and "
        "distribution of electricity the tax point is the invoice's issue (art. 19a ust. 5 pkt 4 of the VAT act)."
    ),
    text(
        "The remarks point to what may belong to another month: a one-off sale or an advance, whose tax point is "
        "the service or the payment, and a correction upwards, which goes back if it mends an error."
    ),
    text("Notes are outside VAT. An invoice that KSeF rejected and its correction to zero are void, and listed apart."),
)


def build(months: Period) -> Report:
    everything = select(kind=("line", "vat"), issued=months)
    counted = Selection(everything.where(not_vat_rate="").filters, without_void=True)
    rates = sorted({*everything.headings().exclude(vat_rate="").values_list("vat_rate", flat=True)}, key=Decimal)[::-1]
    issued = reconciling.issued_in(months)
    taxed = issued.filter(kind__in=[Document.Kind.INVOICE, Document.Kind.CORRECTION])
    void = taxed.filter(pk__in=void_documents())
    table, warnings = reconciling.reconciliation(
        [
            (text("Gross total of the register"), 1, counted.total().amount),
            (text("Void documents"), 1, Figure(reconciling.summed(void, "gross"), lambda: "#void")),
            (text("Notes, which are outside VAT"), 1, everything.where(vat_rate="").total().amount),
        ],
        text("Gross total of the documents issued in these months"),
        Figure(reconciling.summed(issued, "gross"), lambda: everything.url("amount")),
    )
    tables = [
        _register("register", text("Invoices and corrections"), taxed.exclude(pk__in=void_documents()), rates),
        _by_rate(counted),
        _register("void", text("Void documents"), void, rates),
        table,
    ]
    return Report(tables, _METHOD, warnings)


def _by_rate(counted: Selection) -> Table:
    def sums(selection: Selection) -> list[Cell]:
        return [each.total().amount for each in (selection.where(kind="line"), selection.where(kind="vat"), selection)]

    found = dict.fromkeys((month, rate) for month, rate, _ in counted.by("issued", "vat_rate", "kind"))
    rows = [
        [spell_month(month), f"{rate}%", *sums(counted.where(issued=month, vat_rate=rate))] for month, rate in found
    ]
    head: list[Text | str] = [text("Month"), text("VAT rate"), text("Net"), "VAT", text("Gross")]
    return Table("rates", text("Totals by rate"), head, rows, [text("Total"), "", *sums(counted)])


def _register(name: str, title: Text, documents: "QuerySet[Document]", rates: list[str]) -> Table:
    one_off = Share.objects.filter(
        ~Q(heading__charge__in=[*shares.PERIODIC, "forecast"]), document=OuterRef("pk"), heading__kind=Heading.Kind.LINE
    )
    records = (
        documents.select_related("einvoice", "corrects")
        .only(
            *("kind", "number", "issue_date", "last", "run", "parties", "vat_totals", "vat", "gross"),
            *("einvoice__ksef_number", "einvoice__environment", "einvoice__state"),
            *("corrects__number", "corrects__issue_date"),
        )
        .annotate(one_off=Exists(one_off))
        .order_by("issue_date", "pk")
    )
    head = [
        *(text("Number"), text("Kind"), text("Issue date"), text("Date of sale")),
        *(text("Buyer"), text("Address"), text("Country"), text("NIP or tax number"), text("KSeF number")),
        *(text("Corrects"), text("Its issue date")),
        *(each for rate in rates for each in (text("Net {rate}%", rate=rate), text("VAT {rate}%", rate=rate))),
        *(text("Gross"), text("Remarks")),
    ]
    return Table(name, title, head, Listing(records, partial(_row, rates)), off_screen=(1, 5, 6, 10))


def _row(rates: list[str], document: Document) -> Row:
    buyer, original = document.parties["buyer"], document.corrects
    einvoice = getattr(document, "einvoice", None)
    by_rate = {row["rate"]: row for row in document.vat_totals}
    return [
        Link(document.number, document.get_absolute_url),
        str(capfirst(document.get_kind_display())),
        document.issue_date,
        document.last,
        buyer["name"],
        f"{buyer['street']}, {buyer['postal_code']} {buyer['city']}",
        buyer["country"],
        buyer["nip"] or buyer["foreign_tax_id"],
        einvoice.official_number if einvoice else "",
        Link(original.number, original.get_absolute_url) if original else "",
        original.issue_date if original else None,
        *(
            Decimal(by_rate[rate][name]) + ZERO if rate in by_rate else None
            for rate in rates
            for name in ("net", "vat")
        ),
        document.gross,
        _remark(document, rejected=bool(einvoice and einvoice.state == einvoice.State.REJECTED)),
    ]


def _remark(document: Document, *, rejected: bool) -> Text | str:
    if rejected:
        return text("rejected by KSeF")
    if "buyer_before" in document.parties:
        return text("changes the buyer's details")
    if original := document.corrects:
        later = spell_month(original.issue_date) != spell_month(document.issue_date)
        return text("upwards: check the month") if later and document.vat > 0 else ""
    one_off = document.run_id is None and getattr(document, "one_off", False)
    return text("one-off: check the tax point") if one_off else ""
