"""The main menu."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

_SECTIONS: list[tuple[Any, list[tuple[Any, str]]]] = [
    ("", [(_("Dashboard"), "dashboard"), (_("Reports"), "reports:index")]),
    (
        _("Billing"),
        [
            (_("Billing runs"), "invoices:run_list"),
            (_("Checks"), "invoices:check_list"),
            (_("Invoices"), "invoices:document_list"),
            (_("Corrections"), "invoices:revision_list"),
            (_("Forecasts, prepaid"), "ahead:overview"),
            (_("One-off fees"), "fees:fee_list"),
            (_("Extra lines"), "invoices:extra_list"),
            (_("Letters"), "invoices:letter_list"),
            ("KSeF", "ksef:einvoice_list"),
            (_("Mail"), "delivery:mail_list"),
        ],
    ),
    (
        _("Payments"),
        [
            (_("Balances"), "payments:account_list"),
            (_("Ledger"), "payments:entry_list"),
            (_("Bank statements"), "bank:statement_list"),
            (_("Transfers"), "bank:transfer_list"),
            (_("Collection"), "collection:ageing"),
        ],
    ),
    (
        _("Quality of supply"),
        [
            (_("Complaints"), "bonuses:complaint_list"),
            (_("Interruptions"), "bonuses:interruption_list"),
            (_("Bonuses"), "bonuses:bonus_list"),
        ],
    ),
    (
        _("Network"),
        [
            (_("Customers"), "customers:customer_list"),
            (_("Contracts"), "customers:contract_list"),
            (_("Delivery points"), "customers:point_list"),
        ],
    ),
    (
        _("Meter data"),
        [
            (_("Imports"), "uploads:upload_list"),
            (_("Column mappings"), "mappings:mapping_list"),
            (_("Meters"), "metering:meter_list"),
            (_("Readings"), "metering:reading_list"),
            (_("Profiles"), "metering:profile_list"),
        ],
    ),
    (
        _("Settings"),
        [
            (_("Tariffs"), "admin:tariffs_tariff_changelist"),
            (_("National figures"), "admin:tariffs_nationalfigure_changelist"),
            (_("Bonuses and letters"), "bonuses:policy"),
            (_("Customers' accounts"), "payments:settings"),
            (_("Connection to KSeF"), "ksef:settings"),
            (_("API tokens"), "tokens:token_list"),
            (_("Sending mail"), "firstrun:mail"),
            (_("Operator"), "invoices:operator"),
            (_("Users"), "access:user_list"),
            (_("History of changes"), "access:history"),
            (_("First steps"), "firstrun:checklist"),
        ],
    ),
]


def menu(request: HttpRequest) -> dict[str, Any]:
    sections = [(heading, [(label, reverse(name)) for label, name in links]) for heading, links in _SECTIONS]
    above = [url for _heading, links in sections for _label, url in links if request.path.startswith(url)]
    current = max((url for url in above if url != "/" or request.path == url), key=len, default=None)
    if current is None and request.path.startswith(reverse("admin:index")):
        # Rates, groups and the other parts of a tariff have addresses of their own.
        current = reverse("admin:tariffs_tariff_changelist")
    marked = [(heading, [(*link, link[1] == current) for link in links]) for heading, links in sections]
    # The section of the current page is open, and on other pages the first, which has the month's work.
    shown = next((heading for heading, links in marked if heading and any(link[2] for link in links)), _SECTIONS[1][0])
    return {"menu": [(heading, links, heading == shown) for heading, links in marked]}
