from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AheadConfig(AppConfig):
    name = "billing.payments.ahead"
    verbose_name = _("Forecasts and prepaid meters")

    def ready(self) -> None:
        from billing.invoices.signals import documents_issued, invoiced_ahead, one_offs_rerated
        from billing.payments.ahead import following, revising, settling
        from customers.signals import data_changed
        from tariffs.signals import prices_changed

        documents_issued.connect(following.documents_issued)
        invoiced_ahead.connect(settling.invoiced_ahead)
        one_offs_rerated.connect(revising.rerate)
        data_changed.connect(revising.data_changed)
        prices_changed.connect(revising.prices_changed)
