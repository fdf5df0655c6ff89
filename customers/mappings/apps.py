from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MappingsConfig(AppConfig):
    name = "customers.mappings"
    verbose_name = _("Column mappings")
