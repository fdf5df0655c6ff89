from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CollectionConfig(AppConfig):
    name = "billing.payments.collection"
    verbose_name = _("Collection")
