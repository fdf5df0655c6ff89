from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DeliveryConfig(AppConfig):
    name = "billing.delivery"
    verbose_name = _("Delivery")

    def ready(self) -> None:
        from billing.delivery.ordering import order_delivery
        from billing.delivery.progress import steps
        from billing.invoices.signals import documents_issued, later_steps

        documents_issued.connect(order_delivery)
        later_steps.connect(steps)
