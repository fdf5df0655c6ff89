from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CollectionConfig(AppConfig):
    name = "billing.payments.collection"
    verbose_name = _("Collection")

    def ready(self) -> None:
        from billing.invoices.signals import document_written
        from billing.payments.collection import notes

        document_written.connect(notes.record)
