"""Issued documents taken apart for summing, and what the operator enters for the reports."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document
from common.fields import ExactField, MoneyField

# Quantities are stored as whole millionths.
QUANTITY_DIGITS = 6


class Heading(models.Model):
    """The running total of all shares that are alike. Reports read these, so their cost ignores the network's size."""

    class Kind(models.TextChoices):
        LINE = "line"
        VAT = "vat"
        # What changes the amount due and not the sale.
        OUTSIDE = "outside"
        # Energy, points and power, without money. Its `charge` is one of `shares.MEASURES`.
        MEASURE = "measure"

    kind = models.CharField(max_length=8, choices=Kind.choices)
    # First days of the month of issue, and of the month of use.
    issued = models.DateField()
    month = models.DateField(db_index=True)
    # From a correction, or from an invoice issued in place of one that was corrected to zero.
    corrective = models.BooleanField()
    # Empty on a note.
    vat_rate = models.CharField(max_length=10)
    tariff = models.TextField()
    area = models.TextField()
    group = models.TextField()
    charge = models.TextField()
    # For the capacity fee, the class or the flat band.
    zone = models.TextField()
    unit = models.TextField()
    quantity = models.BigIntegerField()
    amount = MoneyField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields="issued month kind corrective vat_rate tariff area group charge zone unit".split(),  # noqa: SIM905
                name="one_heading",
            )
        ]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m} {self.charge or self.kind}"


class Share(models.Model):
    """What one document adds to one heading."""

    heading = models.ForeignKey(Heading, models.CASCADE, related_name="shares")
    document = models.ForeignKey(Document, models.CASCADE, related_name="shares")
    quantity = models.BigIntegerField()
    amount = MoneyField()

    def __str__(self) -> str:
        return f"{self.document} {self.heading}"


class BookAccount(models.Model):
    """An account of the operator's own chart, where it differs from the default."""

    purpose = models.CharField(max_length=40, unique=True)
    number = models.CharField(max_length=40)

    def __str__(self) -> str:
        return self.number


class Purchase(models.Model):
    """A month's energy at one of the places where the operator's network is supplied."""

    month = models.DateField(_("month"))
    point = models.CharField(_("supply point"), max_length=100, help_text=_("Its name or code, the same each month."))
    kwh = ExactField(_("bought, kWh"), max_digits=14, decimal_places=3)
    returned_kwh = ExactField(
        _("sent back, kWh"),
        max_digits=14,
        decimal_places=3,
        default=0,
        help_text=_("What flowed out of your network at this point."),
    )
    note = models.CharField(_("description"), max_length=250, blank=True)

    class Meta:
        ordering = ["-month", "point"]
        constraints = [
            models.UniqueConstraint(
                fields=["month", "point"],
                name="one_purchase_a_month",
                violation_error_message=_("This month is already entered for this supply point. Change that entry."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.point} {self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("reports:purchase", args=[self.pk])
