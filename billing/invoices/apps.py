from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _

from billing.invoices import guards


def _lift_guards(plan: list[Any], using: str, **_: Any) -> None:
    if plan:
        guards.remove(using)


class InvoicesConfig(AppConfig):
    name = "billing.invoices"
    verbose_name = _("Invoices")

    def ready(self) -> None:
        from billing.invoices import noticing, overlapping
        from customers.signals import data_changed
        from tariffs.signals import prices_changed

        data_changed.connect(overlapping.note)
        prices_changed.connect(overlapping.note)
        data_changed.connect(noticing.data_changed)
        prices_changed.connect(noticing.prices_changed)
        pre_migrate.connect(_lift_guards, sender=self)
        post_migrate.connect(guards.install, sender=self)
