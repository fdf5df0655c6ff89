"""What the history of changes follows, and what it calls each action."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access.history.catalogue import Catalogue, Kind
from tariffs import rows

_TARIFF = _("Tariff")

_KINDS = {
    "auth.user": Kind(_("User"), only=("username", "first_name", "last_name", "email", "is_active")),
    "customers.customer": Kind(_("Customer")),
    "customers.deliverypoint": Kind(_("Delivery point")),
    "customers.contract": Kind(_("Contract")),
    "customers.terms": Kind(_("Terms"), "contract"),
    "customers.agreedenergy": Kind(_("Agreed energy"), "contract"),
    "customers.specialhours": Kind(_("Special hours"), "contract"),
    "bonuses.agreement": Kind(_("Breaks and bonuses under the contract"), "contract", labels={"amounts": _("Bonuses")}),
    "collection.arrangement": Kind(_("Reminders and interest"), "customer"),
    "payments.account": Kind(_("Collection account"), "customer", only=("collection_account",)),
    "metering.meter": Kind(_("Meter")),
    "metering.reading": Kind(_("Reading"), "meter"),
    "bonuses.complaint": Kind(_("Complaint"), only=("kind", "contract", "received_on", "description")),
    "bonuses.interruption": Kind(
        _("Interruption"), only=("start", "end", "planned", "notified_on", "cause", "station")
    ),
    "reports.purchase": Kind(_("Energy bought")),
    # A tariff's rates are written in bulk, so `tariffs.history` notes them.
    "tariffs.tariff": Kind(_TARIFF, only=(*rows.HEADER, "code", "replaces", "active")),
    "tariffs.rules": Kind(_TARIFF, "tariff"),
    "tariffs.clause": Kind(_TARIFF, "tariff"),
    "tariffs.area": Kind(_TARIFF, "tariff"),
    "tariffs.group": Kind(_TARIFF, "tariff"),
    "tariffs.schedule": Kind(_TARIFF, "tariff"),
    "tariffs.zonehours": Kind(_TARIFF, "schedule.tariff"),
    "tariffs.bonuses": Kind(_TARIFF, "tariff"),
    "tariffs.standard": Kind(_TARIFF, "chapter.tariff"),
    "tariffs.services": Kind(_TARIFF, "tariff"),
    "tariffs.service": Kind(_TARIFF, "chapter.tariff"),
    "tariffs.connections": Kind(_TARIFF, "tariff"),
    "tariffs.connectionrate": Kind(_TARIFF, "chapter.tariff"),
    "tariffs.illegal": Kind(_TARIFF, "tariff"),
    "tariffs.illegalfee": Kind(_TARIFF, "chapter.tariff"),
    "tariffs.nationalfigure": Kind(_("National figure")),
    "invoices.operator": Kind(_("Operator")),
    "bonuses.policy": Kind(_("Bonuses and letters"), labels={"wording": _("Letters")}),
    "payments.policy": Kind(_("Customers' accounts")),
    "collection.rules": Kind(_("When to remind and charge")),
    "api.token": Kind(_("API token"), only=("name", "user", "may_send", "revoked_by")),
    "ksef.link": Kind(_("Connection to KSeF"), only=("environment",)),
}

_PAGES = {
    "auth.user": "access:user",
    "customers.customer": "customers:customer",
    "customers.deliverypoint": "customers:point",
    "customers.contract": "customers:contract",
    "metering.meter": "metering:meter",
    "uploads.upload": "uploads:upload",
    "invoices.run": "invoices:run",
    "invoices.document": "invoices:document",
    "bonuses.complaint": "bonuses:complaint",
    "bonuses.interruption": "bonuses:interruption",
    "bonuses.bonus": "bonuses:bonus",
    "fees.fee": "fees:fee",
    "payments.account": "payments:account",
    "bank.statement": "bank:statement",
    "bank.transfer": "bank:transfer",
    "tariffs.tariff": "admin:tariffs_tariff_change",
}


def _each(titles: dict[str, Any]) -> dict[str, Any]:
    return {name: title for names, title in titles.items() for name in names.split()}


# Names without a colon are commands.
_BULK = {
    "uploads:upload_new": _("Files sent for import"),
    "uploads:store": _("Import stored"),
    "uploads:undo": _("Import undone"),
    "import_contracts": _("Contracts imported"),
    "import_readings": _("Readings imported"),
    "import_profiles": _("Profiles imported"),
    "api-v1:readings": _("Readings sent through the API"),
    "api-v1:profiles": _("Profiles sent through the API"),
    "import_balances payments:opening": _("Opening balances imported"),
    "import_bank bank:import": _("Bank statement imported"),
    "import_tariff admin:tariffs_tariff_import": _("Tariff file imported"),
    "admin:tariffs_tariff_copy": _("Tariff copied"),
    "bill": _("Month drafted or issued"),
    "invoices:start": _("Month drafted"),
    "invoices:issue": _("Invoices issued"),
    "invoices:discard": _("Run deleted"),
    "import_totals review:load": _("Earlier system's totals loaded"),
    "correct": _("Corrections worked out or issued"),
    "invoices:issue_corrections": _("Corrections issued"),
    "forecast ahead:issue": _("Forecast invoices issued"),
    "bank:match_again": _("Transfers matched again"),
    "collection:reminders": _("Reminders sent"),
    "collection:interest collection:customer_interest": _("Interest charged or waived"),
}

_TITLES = {
    "password_change access:reset_confirm": _("Password changed"),
    "firstrun:tariff": _("Tariff chosen"),
    "firstrun:first_user": _("First user added"),
    "tokens:token_new": _("API token made"),
    "tokens:revoke": _("API token revoked"),
    "firstrun:mail firstrun:print_only": _("Sending mail"),
    "customers:terms_withdraw customers:energy_withdraw customers:hours_withdraw metering:reading_withdraw": "",
    "customers:customer_delete customers:point_delete customers:contract_delete metering:meter_delete": "",
    "access:user_send_link access:user_unlock access:user_reset_two_factor access:reset": "",
    "bonuses:complaint_delete reports:purchase_delete": "",
    "metering:profile_edit": _("Profile mended"),
    "metering:profile_withdraw": _("Profile withdrawn"),
    "metering:estimate_withdraw": _("Estimate withdrawn"),
    "uploads:discard": _("Import discarded"),
    "uploads:read_again": _("Import read again"),
    "mappings:mapping_new bank:layout_new bank:layout": _("Column mapping saved"),
    "mappings:mapping_delete bank:layout_delete": _("Column mapping deleted"),
    "invoices:hold": _("Draft held back"),
    "invoices:release": _("Draft released"),
    "invoices:waive": _("Warnings accepted"),
    "invoices:reopen": _("Warning reopened"),
    "invoices:dismiss": _("Correction dismissed"),
    "invoices:restore": _("Correction brought back"),
    "invoices:extra_withdraw": _("Extra line withdrawn"),
    "invoices:extra_settle": _("Extra line settled"),
    "bonuses:attach bonuses:detach": _("Attachments changed"),
    "bonuses:interruption_withdraw": _("Interruption withdrawn"),
    "bonuses:reconsider": _("Bonus reconsidered"),
    "bonuses:bonus_delete": _("Bonus deleted"),
    "bonuses:contract_voltage bonuses:contract_service": _("Bonus worked out"),
    "bonuses:complaint_voltage bonuses:complaint_service": _("Bonus worked out"),
    "delivery:resend delivery:retry_failed": _("Mail sent again"),
    "ksef:send ksef:send_listed": _("Sent to KSeF"),
    "fees:service fees:restoring fees:connection fees:illegal fees:advance fees:final": _("Fee charged"),
    "fees:withdraw": _("Fee withdrawn"),
    "payments:send_statement": _("Statement of account sent"),
    "payments:ask_refund payments:keep_overpayment": _("Overpayment decided on"),
    "ahead:stop": _("Forecast invoices stopped"),
    "bank:transfer bank:accept bank:link": _("Transfer booked"),
    "bank:set_aside": _("Transfer set aside"),
    "bank:undo": _("Decision on a transfer undone"),
    "review:remove": _("Parallel run removed"),
    "bank:forget": _("Sender's account forgotten"),
}

_IGNORED = "login logout set_language access:code admin:logout ksef:test_connection firstrun:mail_test firstrun:leave"

CATALOGUE = Catalogue(
    kinds=_KINDS,
    pages=_PAGES,
    titles=_each(_TITLES),
    bulk=_each(_BULK),
    ignored=tuple(_IGNORED.split()),
    in_files=("firstrun:mail", "firstrun:print_only", "ksef:settings"),
)
