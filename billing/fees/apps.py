from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FeesConfig(AppConfig):
    name = "billing.fees"
    verbose_name = _("One-off fees")

    def ready(self) -> None:
        from billing.fees import following
        from billing.invoices.signals import documents_issued

        documents_issued.connect(following.documents_issued)
