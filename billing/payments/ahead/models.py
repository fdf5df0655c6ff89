from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document
from common.periods import Period
from customers.models import Contract


class Plan(models.Model):
    """A contract that takes forecast invoices."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="forecast_plan")
    since = models.DateField(_("first month"))
    # The customer's own estimate of a month's kWh, by zone. Empty takes last year's use.
    estimate = models.JSONField(default=dict)
    # Scales last year's use by its change over two years. An estimate is never scaled.
    trend = models.BooleanField(default=False)
    changed_at = models.DateTimeField(default=timezone.now)
    changed_by = models.CharField(max_length=150, blank=True)

    def __str__(self) -> str:
        return str(self.contract)


class Forecast(models.Model):
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="forecasts")
    month = models.DateField(_("month"))
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    cancelled = models.BooleanField(default=False)
    settled_on = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name, verbose_name_plural = _("forecast"), _("forecasts")
        ordering = ["month", "pk"]
        indexes = [models.Index(fields=["month"], name="forecast_by_month")]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "month"], condition=models.Q(cancelled=False), name="a_month_is_forecast_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.month:%Y-%m}"


class Purchase(models.Model):
    """An invoice for a prepaid meter. One that only collects the last fixed charges has no energy and no token."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="purchases")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    day = models.DateField(_("day"))
    kwh = models.PositiveIntegerField("kWh")
    token = models.CharField(_("token or receipt number"), max_length=60, blank=True)
    # The days whose fixed charges stand on it, corrections included: pairs of a first and a last day.
    fixed = models.JSONField(default=list)
    cancelled = models.BooleanField(default=False)

    class Meta:
        verbose_name, verbose_name_plural = _("prepaid purchase"), _("prepaid purchases")
        ordering = ["day", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "token"],
                condition=models.Q(cancelled=False) & ~models.Q(token=""),
                name="a_token_is_sold_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.day}"

    @property
    def fixed_days(self) -> list[Period]:
        return [Period.through(*map(date.fromisoformat, pair)) for pair in self.fixed]
