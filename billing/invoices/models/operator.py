"""The distributor, and its series of numbers."""

from typing import Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _


class Operator(models.Model):
    """The distributor that this installation serves. There is one row."""

    name = models.CharField(_("name"), max_length=250)
    nip = models.CharField("NIP", max_length=20)
    street = models.CharField(_("street"), max_length=200)
    postal_code = models.CharField(_("postal code"), max_length=12)
    city = models.CharField(_("city"), max_length=100)
    email = models.EmailField(_("email"), help_text=_("Invoices are sent from this address."))
    phone = models.CharField(_("phone"), max_length=60, blank=True)
    website = models.CharField(
        _("website"),
        max_length=120,
        blank=True,
        help_text=_("Invoices must say that advice on saving energy is found there."),
    )
    account = models.CharField(_("bank account"), max_length=40)
    bank = models.CharField(_("bank"), max_length=100, blank=True)
    payment_days = models.PositiveSmallIntegerField(_("days to pay"), default=14, validators=[MaxValueValidator(365)])
    footer = models.CharField(
        _("footer of invoices"),
        max_length=300,
        blank=True,
        help_text=_("Such as the court register entry and the emergency phone."),
    )
    number_pattern = models.CharField(
        _("pattern of invoice numbers"),
        max_length=40,
        default="FV/{YYYY}/{NNNNNN}",
        help_text=_(
            "{YYYY} is the year and {MM} the month of issue; numbers start again when they change. {NNN} is the number."
        ),
    )
    correction_pattern = models.CharField(
        _("pattern of correction numbers"), max_length=40, default="KOR/{YYYY}/{NNNNNN}"
    )
    note_pattern = models.CharField(_("pattern of debit and credit notes"), max_length=40, default="NK/{YYYY}/{NNNNNN}")
    letter_pattern = models.CharField(_("pattern of letters"), max_length=40, default="P/{YYYY}/{NNNNNN}")
    made_up = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = _("operator")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_operator")]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **options: Any) -> None:
        self.pk = 1
        super().save(*args, **options)


class Counter(models.Model):
    """The numbers of one series, which is a pattern with its year and month filled in."""

    series = models.CharField(max_length=60, unique=True)
    first = models.PositiveIntegerField(default=1)
    next = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return self.series
