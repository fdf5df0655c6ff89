"""Tariffs as the admin keeps them. Lists of codes are stored as typed: separated by commas."""

import uuid
from typing import get_args

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import choices, say
from common.fields import ExactField
from common.periods import YEARS
from common.text import text
from common.versions import Versioned
from tariffs import feemodels as feemodels
from tariffs import national, spec
from tariffs.fields import figure, words

VOLTAGES = [("nN", _("nN (low)")), ("SN", _("SN (medium)")), ("WN", _("WN (high)"))]
CLOCKS = [("winter", _("winter time all year")), ("local", _("official time"))]
PHASES = [(1, "1"), (3, "3")]
REACTIVE = [("none", _("not billed")), ("whole_day", _("for the whole day")), ("by_zone", _("for each zone"))]
RATE_CHARGES = [
    ("network_fixed", _("Fixed network rate")),
    ("network_variable", _("Variable network rate")),
    ("system", _("System rate")),
    ("quality", _("Quality rate")),
    ("transitional", _("Transitional rate")),
    ("subscription", _("Subscription rate")),
    ("energy", _("Price of energy")),
    ("sale_fixed", _("Fixed sales charge")),
]
PER = [
    ("kWh", "zł/kWh"),
    ("MWh", "zł/MWh"),
    ("month", _("zł/month")),
    ("kW/month", _("zł/kW/month")),
    ("MW/month", _("zł/MW/month")),
]
_ALL = _("Separated by commas. Empty means all.")


class Tariff(models.Model):
    code = models.CharField(_("code"), max_length=40, unique=True, help_text=_("As contracts and files name it."))
    name = models.CharField(_("name"), max_length=200)
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"))
    replaces = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("replaces"),
        null=True,
        blank=True,
        related_name="successors",
        help_text=_("Its contracts move to this tariff on the first day."),
    )
    # The review lists what is still as it is there.
    copied_from = models.ForeignKey("self", models.SET_NULL, null=True, editable=False, related_name="+")
    approved_on = models.DateField(_("approved on"), null=True, blank=True)
    decision = words(_("decision number"))
    note = models.TextField(_("note"), blank=True)
    active = models.BooleanField(_("active"), default=False, editable=False)
    # Changes with every edit of the tariff or its parts, so that processes can keep a loaded copy.
    revision = models.UUIDField(default=uuid.uuid4, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("tariff"), _("tariffs")
        ordering = ["-valid_from", "code"]
        constraints = [
            models.UniqueConstraint(fields=["replaces"], condition=models.Q(active=True), name="one_active_successor")
        ]

    def __str__(self) -> str:
        return self.code


class Rules(models.Model):
    tariff = models.OneToOneField(Tariff, models.CASCADE, related_name="rules")
    vat_rounding = models.CharField(
        _("VAT is rounded"),
        max_length=10,
        default="total",
        choices=[("total", _("on the total")), ("line", _("line by line"))],
    )
    month_digits = models.PositiveSmallIntegerField(_("decimals in a share of months"), default=4)
    levies_by_zone = models.BooleanField(_("quality, OZE and cogeneration have a line for each zone"), default=False)
    subscription_per = models.CharField(
        _("the subscription is due for each"),
        max_length=10,
        default="meter",
        choices=[("meter", _("metering system")), ("connection", _("connection"))],
    )
    reduction_pct = figure(_("surcharge for reduced power, %"), 10)
    siren_energy = models.CharField(
        _("a siren's energy"),
        max_length=10,
        default="lump",
        choices=[("lump", _("a monthly lump")), ("hours", _("power × hours"))],
    )
    siren_kwh = figure(_("a siren's lump, kWh"), 1)
    overrun_hours = models.PositiveSmallIntegerField(_("overrun: largest hours counted (0 is all)"), default=10)
    overrun_maximum_times = figure(_("overrun: multiple when only the maximum is known"), 10)
    overrun_rate_times = figure(_("overrun: multiple of the fixed rate"), 1)
    overrun_span = models.CharField(
        _("overrun: judged for each"),
        max_length=10,
        default="month",
        choices=[("month", _("calendar month")), ("period", _("billing period"))],
    )
    overrun_prorated = models.BooleanField(_("overrun: prorated in a period under a month"), default=False)
    overrun_joint = models.BooleanField(_("overrun: joint power counts in hours caused by the operator"), default=True)
    reactive_price = models.CharField(
        _("reactive energy is priced by"),
        max_length=20,
        default="reference",
        choices=[("reference", "k × C_rk"), ("variable_rate", _("a multiple of the variable rate"))],
    )
    reactive_rate_times = figure(_("reactive energy: multiple of the variable rate"), 2)
    reference_price = figure(_("C_rk at approval, zł/MWh"), help_text=_("If empty, the national figure is used."))
    k_nn = figure(_("k at nN"), help_text=_("Usually 3."))
    k_sn = figure(_("k at SN"), help_text=_("Usually 1."))
    k_wn = figure(_("k at WN"), help_text=_("Usually 0.5."))
    reactive_loss_base = models.CharField(
        _("reactive losses are a share of"),
        max_length=10,
        default="reactive",
        choices=[("reactive", _("reactive energy")), ("active", _("active energy"))],
    )
    usual_loss_active_pct = figure(_("suggested active losses, %"))
    usual_loss_reactive_pct = figure(_("suggested reactive losses, %"))
    corrects_undercharges = models.BooleanField(_("the tariff provides for correcting undercharges"), default=True)

    class Meta:
        verbose_name = verbose_name_plural = _("methods")

    def __str__(self) -> str:
        return str(self.tariff)


class Clause(models.Model):
    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="clauses")
    key = models.CharField(_("subject"), max_length=40, choices=[(key, key) for key in get_args(spec.ClauseKey)])
    reference = models.CharField(_("clause"), max_length=200)

    class Meta:
        verbose_name, verbose_name_plural = _("clause"), _("clauses")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["tariff", "key"], name="one_clause_for_a_subject")]

    def __str__(self) -> str:
        return self.key


class Area(models.Model):
    tariff = models.ForeignKey(Tariff, models.CASCADE, verbose_name=_("tariff"), related_name="areas")
    code = models.CharField(_("code"), max_length=40)
    name = words(_("name"))
    municipalities = models.TextField(_("municipalities"), blank=True, help_text=_("One on each line."))

    class Meta:
        verbose_name, verbose_name_plural = _("area"), _("areas")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["tariff", "code"], name="area_code_is_unique")]

    def __str__(self) -> str:
        return self.name or self.code


class Schedule(models.Model):
    tariff = models.ForeignKey(Tariff, models.CASCADE, verbose_name=_("tariff"), related_name="schedules")
    code = models.CharField(_("code"), max_length=40)
    clock = models.CharField(_("clock"), max_length=10, choices=CLOCKS, default="winter")
    otherwise = words(_("zone of the remaining hours"), 40)
    clause = words(_("clause"))

    class Meta:
        verbose_name, verbose_name_plural = _("zone schedule"), _("zone schedules")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["tariff", "code"], name="schedule_code_is_unique")]

    def __str__(self) -> str:
        return self.code


class ZoneHours(models.Model):
    schedule = models.ForeignKey(Schedule, models.CASCADE, related_name="zones")
    zone = models.CharField(_("zone"), max_length=40)
    hours = models.CharField(_("hours"), max_length=200, help_text=_("Such as: 06-13, 15-22"))
    months = words(_("months"), help_text=_ALL)
    days = words(_("days"), help_text=_("Any of: working, saturday, sunday, holiday. Empty means all."))

    class Meta:
        verbose_name = verbose_name_plural = _("hours of zones")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.zone


class Group(models.Model):
    tariff = models.ForeignKey(Tariff, models.CASCADE, verbose_name=_("tariff"), related_name="groups")
    code = models.CharField(_("code"), max_length=40)
    name = words(_("name"))
    voltage = words(_("voltage"), 2, choices=VOLTAGES)
    household = models.BooleanField(_("households"), default=False)
    schedule = words(_("zone schedule"), 40, help_text=_("Its code. Empty for a single zone."))
    areas = models.TextField(_("areas"), blank=True, help_text=_ALL)
    above_kw = figure(_("power above, kW"))
    max_kw = figure(_("power up to, kW"))
    above_fuse_a = figure(_("or fuse above, A"))
    max_fuse_a = figure(_("fuse up to, A"))
    billing_months = words(_("billing periods, months"), help_text=_ALL)
    metering = words(
        _("energy comes from"),
        10,
        choices=[("meter", _("a meter")), ("hours", _("power × hours")), ("agreed", _("a monthly agreement"))],
    )
    special = models.BooleanField(_("for one kind of customer only"), null=True, blank=True)
    binding = models.BooleanField(_("binds for the whole contract"), null=True, blank=True)
    variable_factor = figure(_("factor on a borrowed variable rate"))
    overrun = models.BooleanField(_("contracted power is checked"), null=True, blank=True)
    reactive = words(_("reactive energy"), 10, choices=REACTIVE)
    clause = words(_("clause"))

    class Meta:
        verbose_name, verbose_name_plural = _("tariff group"), _("tariff groups")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["tariff", "code"], name="group_code_is_unique")]

    def __str__(self) -> str:
        return self.code


class Rate(Versioned):
    tariff = models.ForeignKey(Tariff, models.CASCADE, verbose_name=_("tariff"), related_name="rates")
    charge = models.CharField(_("charge"), max_length=20, choices=RATE_CHARGES)
    rate = figure(_("rate"))
    per = models.CharField(_("unit"), max_length=10, choices=PER)
    unreadable = models.BooleanField(_("unreadable"), default=False, help_text=_("Contracts that need it are parked."))
    groups = words(_("groups"), 2000, help_text=_ALL)
    area = words(_("areas"), 2000, help_text=_ALL)
    zone = words(_("zone"), 40)
    schedule = words(_("own zone schedule"), 40, help_text=_("For a quality rate with zones of its own."))
    months = words(_("months"), help_text=_ALL)
    start = models.DateField(_("from"), null=True, blank=True)
    end = models.DateField(_("to"), null=True, blank=True)
    voltage = words(_("voltage"), 2, choices=VOLTAGES)
    phases = models.PositiveSmallIntegerField(_("phases"), choices=PHASES, null=True, blank=True)
    billing_months = words(_("billing periods, months"), help_text=_ALL)
    annual_below = figure(_("annual use below, kWh"))
    annual_start = figure(_("annual use from, kWh"))
    annual_end = figure(_("annual use up to, kWh"))
    annual_above = figure(_("annual use above, kWh"))
    utilisation = words(_("utilisation"), 4, choices=[("low", _("up to 0.100")), ("high", _("above 0.100"))])
    flat_capacity = models.BooleanField(_("for payers of the flat capacity fee"), null=True, blank=True)
    clause = words(_("clause"))
    printed = words(_("as printed"), help_text=_("Where the figure was mended."))
    note = models.TextField(_("note"), blank=True)
    position = models.PositiveIntegerField(default=10**6, editable=False)
    billed = models.BooleanField(_("billed"), default=False, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("rate"), _("rates")
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.get_charge_display(), self.groups, self.area, self.zone]))


def _kinds() -> list[tuple[str, str]]:
    return choices({code: kind.name for code, kind in national.KINDS.items()})


class NationalFigure(Versioned):
    kind = models.CharField(_("figure"), max_length=40, choices=_kinds)
    first = models.DateField(_("from"))
    last = models.DateField(_("to"), null=True, blank=True, help_text=_("Yearly rates end on 31 December."))
    value = ExactField(_("value"), max_digits=15, decimal_places=8, help_text=_("For a switch: 1 is yes, 0 is no."))
    source = models.CharField(_("source"), max_length=200)
    confirmed = models.BooleanField(_("confirmed"), default=True)

    class Meta:
        verbose_name, verbose_name_plural = _("national figure"), _("national figures")
        ordering = ["-first", "kind"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.first}"

    @classmethod
    def of(cls, plain: national.Figure) -> "NationalFigure":
        return cls(**{name: getattr(plain, name) for name in ("kind", "first", "last", "value", "source", "confirmed")})

    def clean(self) -> None:
        if self.kind not in national.KINDS or self.first is None or self.value is None:
            return
        for name, day in (("first", self.first), ("last", self.last)):
            if day and day.year not in YEARS:
                raise ValidationError({name: say(text("The year {year} cannot be right.", year=str(day.year)))})
        if fault := national.fault(self.plain()):
            raise ValidationError({fault[0]: say(fault[1])})
        if other := self.overlapping().first():
            raise ValidationError(_("These days already have this figure: %(other)s.") % {"other": other})

    def overlapping(self) -> "models.QuerySet[NationalFigure]":
        others = NationalFigure.objects.current().filter(kind=self.kind).exclude(pk=self.pk)
        others = others.exclude(last__lt=self.first)
        return others.filter(first__lte=self.last) if self.last else others

    def plain(self) -> national.Figure:
        return national.Figure(self.kind, self.first, self.last, self.value, self.source, self.confirmed, self.pk)
