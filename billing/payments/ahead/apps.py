from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AheadConfig(AppConfig):
    name = "billing.payments.ahead"
    verbose_name = _("Forecasts and prepaid meters")
