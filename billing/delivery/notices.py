"""What the law has an invoice tell its buyer, in the same Polish words on the PDF and in the e-invoice."""

from collections.abc import Iterable
from decimal import Decimal

from billing.invoices.models import Document
from billing.invoices.sheets import Sheet
from common.display import say

_STATUTORY = {
    "planned_break_hours": 16,
    "unplanned_break_hours": 24,
    "planned_year_hours": 35,
    "unplanned_year_hours": 48,
}
_STATUTORY_BREAKS = (
    "jednorazowo 16 godzin dla przerwy planowanej i 24 godziny dla nieplanowanej; "
    "w ciągu roku łącznie 35 godzin dla przerw planowanych i 48 godzin dla nieplanowanych"
)
_AGREED_BREAKS = (
    "jednorazowo {planned_break_hours} dla przerwy planowanej i {unplanned_break_hours} dla nieplanowanej; "
    "w ciągu roku łącznie {planned_year_hours} dla przerw planowanych i {unplanned_year_hours} dla nieplanowanych"
)
BY_CONTRACT = "określa umowa"


def permitted_breaks(sheet: Sheet) -> str:
    """Empty for a sheet that is not for supply. A contract's own figure stands before the tariff's."""
    statutory = sheet["statutory_breaks"]
    of_tariff = sheet.get("tariff_breaks", {}) if statutory else {}
    if not (agreed := of_tariff | sheet.get("agreed_breaks", {})):
        return {True: _STATUTORY_BREAKS, False: BY_CONTRACT}.get(statutory, "")
    known = (_STATUTORY if statutory else {}) | agreed
    return _AGREED_BREAKS.format_map(
        {name: f"{say(Decimal(known[name]))} godz." if name in known else "czas z umowy" for name in _STATUTORY}
    )


def saving_energy(document: Document, sheets: Iterable[Sheet]) -> str:
    """For an invoice for energy or its distribution. One whose snapshot has no `website` never had the notice."""
    website = document.parties["seller"].get("website")
    supply = document.run_id or any(
        sheet["terms"] or any(line["charge"] == "forecast" for line in sheet["lines"]) for sheet in sheets
    )
    if website is None or document.is_note or not supply:
        return ""
    return "Porady, jak oszczędzać energię, są na naszej stronie internetowej" + (f": {website}" if website else ".")
