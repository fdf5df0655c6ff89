"""What receipts and tables say of our invoices' KSeF numbers, checked against those invoices. It stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from billing.delivery.ksef import deciding, numbers
from billing.delivery.ksef.by_hand import upo
from billing.delivery.ksef.by_hand.models import ImportedNumber, Receipt
from billing.delivery.ksef.models import EInvoice
from common.tables import sheets
from common.tables.sources import Place, Sources
from common.tables.table import Column
from common.text import Refusal, Text, joined, printable, text
from common.work import batched
from customers.importing import File
from customers.uploads import archives

COLUMNS = (
    Column("invoice", "numer faktury|nr faktury|faktura|numer dokumentu|nr dokumentu|numer|invoice number", str, True),
    # An empty cell is no fault, since a list of the month's invoices may be filled in by stages.
    Column("ksef_number", "numer KSeF|nr KSeF|numer KSeF dokumentu|numer w KSeF|identyfikator KSeF|KSeF ID"),
)
_MOST_NAMED = 10


@dataclass(frozen=True)
class _Claim:
    place: Place
    number: str
    ksef_number: str
    confirmed: upo.Confirmed | None = None
    receipt: Receipt | None = None


@dataclass
class Plan:
    """The unsaved rows of the invoices that would change."""

    rows: list[ImportedNumber] = field(default_factory=list)
    unchanged: int = 0
    warnings: list[Text] = field(default_factory=list)


def plan(files: list[File], *, retyped: bool = False) -> Plan:
    """Refuses with every fault of every file. `retyped` admits receipts for other XML than ours."""
    with TemporaryDirectory() as folder:
        unpacked = archives.unpack(files, Path(folder))
        sources = Sources(len(unpacked), lambda _percent: None)
        claims = [claim for file in unpacked for claim in _claims(file, sources)]
    ours = _einvoices({claim.number for claim in claims})
    rows: dict[int, ImportedNumber] = {}
    owners = _owners({claim.ksef_number for claim in claims})
    unknown: dict[str, None] = {}
    for claim in claims:
        einvoice = ours.get(claim.number) or ours.get(claim.number.upper())
        if einvoice is None:
            unknown[printable(claim.number[:80])] = None
            continue
        try:
            _add(_row(claim, einvoice, retyped=retyped), rows, owners)
        except Refusal as refusal:
            sources.fault(claim.place, "", joined([einvoice.document.number, refusal.reasons[0]], ": "))
    sources.refuse()
    if not claims:
        raise Refusal(text("No KSeF number was found. A table needs the columns “numer faktury” and “numer KSeF”."))
    if not rows:
        raise Refusal(text("None of these invoices was issued here: {numbers}", numbers=some(list(unknown))))
    if unknown:
        skipped = text(
            "Skipped, because they were not issued here ({count}): {numbers}",
            count=len(unknown),
            numbers=some(list(unknown)),
        )
        sources.warnings.insert(0, skipped)
    return _changes(list(rows.values()), sources.warnings)


def some(listed: list[str]) -> Text:
    return joined([*listed[:_MOST_NAMED], *(["…"] if len(listed) > _MOST_NAMED else [])])


def _claims(file: File, sources: Sources) -> Iterator[_Claim]:
    if not upo.is_meant(file.path):
        empty = 0
        for place, values in sources.records(file.name, file.path, COLUMNS):
            if values.get("ksef_number"):
                yield _Claim(place, values["invoice"], values["ksef_number"])
            else:
                empty += 1
        if empty:
            sources.warn(text("Rows skipped for lack of a KSeF number: {count}.", count=empty))
        return
    source = sources.begin(file.name)
    try:
        if file.path.stat().st_size > upo.MOST_BYTES:
            raise sheets.too_large(upo.MOST_BYTES)
        content = file.path.read_bytes()
        receipt = Receipt(content=content)
        for each in upo.read(content):
            yield _Claim(Place(source, 0), each.number, each.ksef_number, each, receipt)
    except Refusal as refusal:
        sources.reject(source, refusal)


def _einvoices(written: set[str]) -> dict[str, EInvoice]:
    found = EInvoice.objects.select_related("document").defer("xml", "receipt")
    spellings = batched(written | {each.upper() for each in written}, 500)
    return {each.document.number: each for batch in spellings for each in found.filter(document__number__in=batch)}


def _owners(written: set[str]) -> dict[str, str]:
    """The invoice that has each of these KSeF numbers now."""
    found = EInvoice.objects.values_list("ksef_number", "document__number")
    spellings = batched({numbers.usual(each) for each in written} - {""}, 500)
    return {number: owner for batch in spellings for number, owner in found.filter(ksef_number__in=batch)}


def _row(claim: _Claim, einvoice: EInvoice, *, retyped: bool) -> ImportedNumber:
    document, confirmed = einvoice.document, claim.confirmed
    nip = numbers.bare_nip(document.parties["seller"]["nip"])
    if confirmed and confirmed.seller_nip != nip:
        raise Refusal(text("This number belongs to the seller with NIP {nip}.", nip=confirmed.seller_nip[:20]))
    if confirmed and confirmed.issue_date != document.issue_date:
        raise Refusal(
            text(
                "The receipt is for an invoice dated {theirs}, and ours is dated {ours}.",
                theirs=confirmed.issue_date,
                ours=document.issue_date,
            )
        )
    number = numbers.read(claim.ksef_number, nip, document.issue_date)
    is_new = needs(einvoice, number)
    if not is_new and not einvoice.entered_by:
        # Taryfikator sent it, so it knows what KSeF got and fetches the receipt itself.
        return ImportedNumber(einvoice=einvoice, ksef_number=number, is_new=False)
    sha256 = confirmed.sha256 if confirmed else ""
    if sha256 and not einvoice.is_ours(sha256) and not retyped and not _has_receipt(einvoice, sha256):
        reason = text(
            "KSeF got other XML than the one stored here. Compare the two invoices. "
            "If it is the same one, typed into another program, import again and say so."
        )
        raise Refusal(reason)
    return ImportedNumber(einvoice=einvoice, ksef_number=number, is_new=is_new, receipt=claim.receipt, sha256=sha256)


def _has_receipt(einvoice: EInvoice, sha256: str) -> bool:
    return ImportedNumber.receipted().filter(einvoice=einvoice, sha256=sha256).exists()


def needs(einvoice: EInvoice, number: str) -> bool:
    """Whether an invoice lacks this number and can take it. An import never writes over another."""
    if own := einvoice.official_number:
        if numbers.usual(own) != number:
            raise Refusal(
                text("It already has the KSeF number {number}. If that is wrong, clear it first.", number=own)
            )
        return False
    if number == einvoice.ksef_number:
        raise Refusal(text("This number comes from a trial environment."))
    if not deciding.takes_a_number(einvoice):
        raise Refusal(
            text("A number cannot be entered for {number} in its present state.", number=einvoice.document.number)
        )
    return True


def _add(row: ImportedNumber, rows: dict[int, ImportedNumber], owners: dict[str, str]) -> None:
    """An invoice may be named twice, as by its own receipt and by its session's, if both say the same."""
    own, earlier = row.einvoice.document.number, rows.get(row.einvoice.pk)
    if earlier and earlier.ksef_number != row.ksef_number:
        raise Refusal(text("The files also give it the KSeF number {number}.", number=earlier.ksef_number))
    if (owner := owners.setdefault(row.ksef_number, own)) != own:
        raise Refusal(text("This KSeF number already belongs to {number}.", number=owner))
    if not (earlier and earlier.sha256):
        rows[row.einvoice.pk] = row


def _changes(rows: list[ImportedNumber], warnings: list[Text]) -> Plan:
    receipted: set[int] = set()
    for batch in batched([row.einvoice.pk for row in rows if not row.is_new], 500):
        receipted.update(ImportedNumber.receipted().filter(einvoice__in=batch).values_list("einvoice", flat=True))
    changed = [row for row in rows if row.is_new or (row.sha256 and row.einvoice.pk not in receipted)]
    if other := [row.einvoice.document.number for row in changed if row.is_for_other_xml]:
        warnings = [text("KSeF got other XML than ours for: {numbers}", numbers=some(other)), *warnings]
    return Plan(changed, len(rows) - len(changed), warnings)
