from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "billing.payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from billing.invoices import guards
        from billing.invoices.signals import document_writing, document_written
        from billing.payments import invoicing

        guards.FROZEN["payments_entry"] = "An entry of the ledger cannot be changed or deleted"
        document_writing.connect(invoicing.print_account)
        document_written.connect(invoicing.book)
