from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.display import choices
from common.fields import ExactField
from common.periods import DAY
from common.versions import CURRENT, Versioned
from customers.metering import registers, series
from customers.metering.channels import CHANNELS, METHODS, REGISTERS
from customers.models import DeliveryPoint, Imported, optional, within


def _registers() -> list[tuple[str, str]]:
    return choices(REGISTERS)


def _channels() -> list[tuple[str, str]]:
    return choices(CHANNELS)


def _methods() -> list[tuple[str, str]]:
    return choices(METHODS)


class Meter(models.Model):
    point = models.ForeignKey(DeliveryPoint, models.PROTECT, verbose_name=_("delivery point"), related_name="meters")
    serial = models.CharField(_("meter number"), max_length=60)
    multiplier = ExactField(
        _("multiplier"), max_digits=11, decimal_places=4, default=1, validators=within("0.0001", "1000000")
    )
    digits = models.PositiveSmallIntegerField(
        _("digits before the decimal mark"),
        null=True,
        blank=True,
        validators=[MinValueValidator(3), MaxValueValidator(10)],
        help_text=_("Needed to recognise a rollover."),
    )
    removed_on = models.DateField(
        _("removed on"), null=True, blank=True, help_text=_("Needed only if no other meter took its place.")
    )
    reserve = models.BooleanField(_("reserve meter"), default=False, help_text=_("Its readings are not billed."))
    # What `multiplier` was before it was last mended.
    mended_from = ExactField(max_digits=11, decimal_places=4, null=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("meter"), _("meters")
        ordering = ["serial"]
        constraints = [models.UniqueConstraint(fields=["point", "serial"], name="meter_is_unique_at_its_point")]

    def __str__(self) -> str:
        return self.serial

    def get_absolute_url(self) -> str:
        return reverse("metering:meter", args=[self.pk])

    @cached_property
    def changes(self) -> tuple[tuple[date, Decimal], ...]:
        """The multipliers after the first. `with_changes` reads those of many meters at once."""
        return tuple(self.multiplier_changes.current().values_list("start", "multiplier")) if self.pk else ()

    @cached_property
    def latest_multiplier(self) -> Decimal:
        return self.multiplier_on(date.max)

    def multiplier_on(self, day: date) -> Decimal:
        return self.plain().multiplier_on(day) if self.changes else self.multiplier

    def plain(self) -> registers.Meter:
        return registers.Meter(self.serial, self.multiplier, self.digits, self.removed_on, self.reserve, self.changes)


class MultiplierChange(Versioned):
    """A meter's multiplier from `start` on. The meter itself holds its first one."""

    meter = models.ForeignKey(Meter, models.CASCADE, verbose_name=_("meter"), related_name="multiplier_changes")
    start = models.DateField(_("in force from"))
    multiplier = ExactField(_("multiplier"), max_digits=11, decimal_places=4, validators=within("0.0001", "1000000"))

    class Meta:
        verbose_name, verbose_name_plural = _("change of multiplier"), _("changes of multiplier")
        ordering = ["start", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["meter", "start"], condition=CURRENT, name="one_multiplier_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.meter} {self.start}"

    @property
    def eve(self) -> date:
        """The day of the exchange."""
        return self.start - DAY


M = TypeVar("M", bound=Meter)


def with_changes(meters: "models.QuerySet[M]") -> list[M]:
    """The meters with their later multipliers, in two queries."""
    changes = defaultdict(list)
    rows = MultiplierChange.objects.current().filter(meter__in=meters.values("pk"))
    for pk, start, multiplier in rows.values_list("meter", "start", "multiplier"):
        changes[pk].append((start, multiplier))
    found = list(meters)
    for meter in found:
        meter.changes = tuple(changes.get(meter.pk, ()))
    return found


class Reading(Imported):
    meter = models.ForeignKey(Meter, models.PROTECT, verbose_name=_("meter"), related_name="readings")
    register = models.CharField(_("register"), max_length=30, choices=_registers, default="active_import")
    zone = models.CharField(_("zone"), max_length=40, blank=True)
    day = models.DateField(_("date"), help_text=_("The register's state at the end of this day."))
    value = ExactField(_("reading"), max_digits=15, decimal_places=5, validators=within("0", "9999999999"))
    method = models.CharField(_("method"), max_length=10, blank=True, choices=_methods)
    note = models.CharField(
        _("note"), max_length=200, blank=True, help_text=_("For an estimate, it is printed on the invoice.")
    )
    estimated_use = optional(
        _("use billed instead"),
        "0",
        "999999999",
        3,
        help_text=_("Only if the meter was faulty: the use since the previous reading, or the maximum, multiplied."),
    )
    estimated_since = models.DateField(null=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("reading"), _("readings")
        ordering = ["-day", "pk"]
        indexes = [models.Index(fields=["-day"], name="reading_by_day")]
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "register", "zone", "day"], condition=CURRENT, name="one_reading_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{self.meter} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("metering:reading", args=[self.pk])


class ProfileMonth(Imported):
    """One channel of one delivery point for a calendar month, packed as `series` describes."""

    point = models.ForeignKey(DeliveryPoint, models.PROTECT, verbose_name=_("delivery point"), related_name="profiles")
    channel = models.CharField(_("channel"), max_length=30, choices=_channels)
    month = models.DateField(_("month"))
    packed = models.BinaryField()
    total = ExactField(_("total"), max_digits=15, decimal_places=3, editable=False)
    missing = models.PositiveIntegerField(_("quarter-hours missing"), editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("profile"), _("profiles")
        ordering = ["-month", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["point", "channel", "month"], condition=CURRENT, name="one_profile_a_month")
        ]

    def __str__(self) -> str:
        return f"{self.point} {self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("metering:profile", args=[self.pk])

    @property
    def slots(self) -> series.Slots:
        return series.unpack(self.packed, self.month)


class ProfileEstimate(Versioned):
    """Values for a month's gaps. They are kept apart from the profile, so that real data always comes first."""

    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="profile_estimates")
    channel = models.CharField(_("channel"), max_length=30, choices=_channels)
    month = models.DateField(_("month"))
    packed = models.BinaryField()
    note = models.CharField(_("note"), max_length=200)

    class Meta:
        ordering = ["-month", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["point", "channel", "month"], condition=CURRENT, name="one_estimate_a_month"
            )
        ]

    def __str__(self) -> str:
        return f"{self.point} {self.month:%Y-%m}"
