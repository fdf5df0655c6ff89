from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BankConfig(AppConfig):
    name = "billing.payments.bank"
    verbose_name = _("Bank statements")
