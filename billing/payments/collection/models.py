from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document
from billing.payments.models import Entry
from common.fields import MoneyField
from customers.models import Customer, optional

_DAYS = [MinValueValidator(1), MaxValueValidator(365)]


class Rules(models.Model):
    """When the operator reminds, and from what amount. There is at most one row."""

    first_days = models.PositiveSmallIntegerField(_("days overdue before a reminder"), default=7, validators=_DAYS)
    next_days = models.PositiveSmallIntegerField(_("days between reminders"), default=14, validators=_DAYS)
    least_reminded = MoneyField(
        _("least arrears to remind of, zł"), default=Decimal("10.00"), validators=[MinValueValidator(0)]
    )
    least_interest = MoneyField(
        _("least interest for a note, zł"), default=Decimal("5.00"), validators=[MinValueValidator(0)]
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_set_of_collection_rules")]

    def __str__(self) -> str:
        return f"{self.first_days}/{self.next_days}"

    @classmethod
    def current(cls) -> "Rules":
        return cls.objects.first() or cls(pk=1)


class Arrangement(models.Model):
    """What was agreed with one customer."""

    class Interest(models.TextChoices):
        CIVIL = "interest_civil", _("statutory, for late payment")
        COMMERCIAL = "interest_commercial", _("statutory, in commercial transactions")
        AGREED = "agreed", _("at an agreed rate")
        NONE = "none", _("not charged")

    customer = models.OneToOneField(Customer, models.CASCADE, primary_key=True, related_name="arrangement")
    interest = models.CharField(
        _("interest"),
        max_length=20,
        blank=True,
        choices=Interest.choices,
        help_text=_("Left empty, a business pays the commercial rate and a consumer the civil one."),
    )
    agreed_pct = optional(_("agreed rate, % a year"), "0.01", "100", 2)
    paused_until = models.DateField(_("no reminders until"), null=True, blank=True)
    reason = models.CharField(_("reason"), max_length=250, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("reminders and interest")

    def __str__(self) -> str:
        return str(self.customer)


class Reminder(models.Model):
    class Level(models.IntegerChoices):
        REMINDER = 1, _("reminder")
        DEMAND = 2, _("demand for payment")
        FINAL = 3, _("final demand")

    letter = models.OneToOneField(Document, models.PROTECT, related_name="reminder")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="reminders")
    level = models.PositiveSmallIntegerField(choices=Level.choices)
    day = models.DateField()
    amount = MoneyField()
    # The ids of the entries that it lists.
    debts = models.JSONField()

    class Meta:
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return str(self.letter)


class Charged(models.Model):
    """Interest on one debt that is dealt with: put on a note, or waived if there is none."""

    debt = models.ForeignKey(Entry, models.PROTECT, related_name="interest_charged")
    note = models.ForeignKey(Document, models.PROTECT, null=True, related_name="interest_charged")
    until = models.DateField()
    amount = MoneyField()
    decided_at = models.DateTimeField(default=timezone.now)
    decided_by = models.CharField(max_length=150, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.debt} {self.amount}"
