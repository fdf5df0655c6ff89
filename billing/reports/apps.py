from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ReportsConfig(AppConfig):
    name = "billing.reports"
    verbose_name = _("Reports")

    def ready(self) -> None:
        from billing.invoices.signals import documents_issued
        from billing.reports import recording

        documents_issued.connect(recording.record)
