from datetime import date
from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.fields import ExactField
from common.folding import fold
from common.periods import DAY, Period
from common.versions import CURRENT, Versioned
from customers.countries import HOME
from tariffs.models import CLOCKS, PHASES, REACTIVE, VOLTAGES, Tariff

STORAGE = [
    ("yes", _("storage")),
    ("pumped", _("pumped storage with natural inflow")),
    ("in_plant", _("storage inside a power plant")),
]


def within(low: str, high: str) -> list[Any]:
    return [MinValueValidator(Decimal(low)), MaxValueValidator(Decimal(high))]


def optional(label: Any, low: str, high: str, places: int, **options: Any) -> ExactField:
    return ExactField(
        label,
        max_digits=9 + places,
        decimal_places=places,
        null=True,
        blank=True,
        validators=within(low, high),
        **options,
    )


class Imported(Versioned):
    """A version that knows which upload brought it and which replaced it, so that an upload can be undone."""

    source = models.ForeignKey("uploads.Upload", models.PROTECT, null=True, editable=False, related_name="+")
    superseded_by = models.ForeignKey("uploads.Upload", models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        abstract = True

    def save_as_successor(self, user: str) -> None:
        self.source = self.superseded_by = None
        super().save_as_successor(user)


class Customer(models.Model):
    code = models.CharField(_("customer number"), max_length=40, unique=True)
    name = models.CharField(_("name"), max_length=250, db_index=True)
    nip = models.CharField("NIP", max_length=20, blank=True, help_text=_("Empty for a consumer."))
    street = models.CharField(_("street"), max_length=200)
    postal_code = models.CharField(_("postal code"), max_length=12)
    city = models.CharField(_("city"), max_length=100)
    country = models.CharField(
        _("country"), max_length=2, default=HOME, blank=True, help_text=_("Its two-letter code, such as PL or DE.")
    )
    foreign_tax_id = models.CharField(
        _("foreign tax number"),
        max_length=50,
        blank=True,
        help_text=_("For a foreign business without a NIP. Write an EU VAT number with its prefix."),
    )
    local_government = models.BooleanField(
        _("local government"),
        default=False,
        help_text=_("A municipality, county or province. Customers that it pays for are invoiced as its units."),
    )
    vat_group = models.BooleanField(
        _("VAT group"),
        default=False,
        help_text=_("The group itself, with the group's NIP. Customers that it pays for are invoiced as its members."),
    )
    ksef_internal_id = models.CharField(
        _("internal identifier in KSeF"),
        max_length=16,
        blank=True,
        help_text=_("The IDWew of a unit or a branch: the NIP of the body that it belongs to, a dash and five digits."),
    )
    email = models.CharField(
        _("email"),
        max_length=500,
        blank=True,
        help_text=_("One address or several. Without one, invoices are printed."),
    )
    payment_days = models.PositiveSmallIntegerField(
        _("days to pay"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(365)],
        help_text=_("Empty takes the usual term."),
    )
    search = models.TextField(editable=False, default="")

    class Meta:
        verbose_name, verbose_name_plural = _("customer"), _("customers")
        ordering = ["code"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **options: Any) -> None:
        self.index()
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("customers:customer", args=[self.pk])

    def is_part_of(self, payer: "Customer") -> bool:
        """Whether it is a unit, a member or a branch of the one who pays for it, and so no taxpayer of its own."""
        branch = bool(payer.nip) and self.ksef_internal_id.startswith(payer.nip)
        return payer.local_government or payer.vat_group or branch

    def index(self) -> None:
        self.search = fold(
            f"{self.code} {self.name} {self.nip or self.foreign_tax_id} {self.street} {self.city} {self.email}"
        )


class DeliveryPoint(models.Model):
    ppe = models.CharField("PPE", max_length=60, unique=True)
    address = models.CharField(_("address"), max_length=250, blank=True)
    municipality = models.CharField(
        _("municipality"), max_length=100, blank=True, help_text=_("Suggests the tariff area.")
    )
    route = models.CharField(
        _("reading route"), max_length=40, blank=True, db_index=True, help_text=_("Points that are read in one round.")
    )
    station = models.CharField(
        _("station"),
        max_length=60,
        blank=True,
        db_index=True,
        help_text=_("The place that feeds it. An interruption can be recorded for a whole station."),
    )
    connection_kw = optional(_("connection power, kW"), "0.001", "1000000", 3)
    fuse_a = optional(_("fuse, A"), "1", "10000", 0)
    connection_group = models.CharField(
        _("connection group"),
        max_length=3,
        blank=True,
        choices=[(each, each) for each in ("II", "III", "IV", "V", "VI")],
    )
    summing_meter = models.CharField(
        _("summing meter"),
        max_length=40,
        blank=True,
        help_text=_("Points with the same name here have their power checked together."),
    )
    merged_as = models.CharField(
        _("merged for the capacity fee"),
        max_length=40,
        blank=True,
        help_text=_("A customer's points with the same name here are classed on the sum of their profiles."),
    )
    search = models.TextField(editable=False, default="")

    class Meta:
        verbose_name, verbose_name_plural = _("delivery point"), _("delivery points")
        ordering = ["ppe"]

    def __str__(self) -> str:
        return self.ppe

    def save(self, *args: Any, **options: Any) -> None:
        self.index()
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("customers:point", args=[self.pk])

    def index(self) -> None:
        self.search = fold(f"{self.ppe} {self.address} {self.municipality}")

    def facts_on(self, day: date) -> "DeliveryPoint | EarlierFacts":
        """Whichever holds that day's fuse, connection power and links to other points."""
        return (self.earlier_facts.current().filter(until__gte=day).first() if self.pk else None) or self


class EarlierFacts(Versioned):
    """What a point had until a day, since the row before. The point itself holds what it has had since the last."""

    NAMES = ("fuse_a", "connection_kw", "summing_meter", "merged_as")

    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="earlier_facts")
    until = models.DateField(_("last day"))
    fuse_a = optional(_("fuse, A"), "1", "10000", 0)
    connection_kw = optional(_("connection power, kW"), "0.001", "1000000", 3)
    summing_meter = models.CharField(_("summing meter"), max_length=40, blank=True)
    merged_as = models.CharField(_("merged for the capacity fee"), max_length=40, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("earlier values")
        ordering = ["until", "pk"]
        constraints = [models.UniqueConstraint(fields=["point", "until"], condition=CURRENT, name="one_change_a_day")]

    def __str__(self) -> str:
        return f"{self.point} {self.until}"


class Contract(models.Model):
    number = models.CharField(_("contract number"), max_length=60, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="contracts")
    point = models.ForeignKey(DeliveryPoint, models.PROTECT, verbose_name=_("delivery point"), related_name="contracts")
    payer = models.ForeignKey(
        Customer,
        models.PROTECT,
        verbose_name=_("payer"),
        null=True,
        blank=True,
        related_name="paid_contracts",
        help_text=_("Only if invoices go to someone else, such as the seller under a comprehensive contract."),
    )
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"), null=True, blank=True)
    billed_until = models.DateField(_("billed by the previous system until"), null=True, blank=True)
    by_readings = models.BooleanField(_("billed from reading to reading"), default=False)
    joint_invoice = models.BooleanField(
        _("on a joint invoice"), default=False, help_text=_("With this customer's other contracts that are marked so.")
    )
    # The last day of the last invoice. Only issuing moves it.
    invoiced_until = models.DateField(_("invoiced until"), null=True, editable=False)
    # When its last invoice or correction was issued.
    invoiced_at = models.DateTimeField(null=True, editable=False)
    # Billing once began on this day by mistake. An invoice that starts by then takes in the unbilled days before it.
    skipped_before = models.DateField(null=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("contract"), _("contracts")
        ordering = ["number"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end=None) | models.Q(end__gte=models.F("start")), name="contract_ends_after_start"
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("customers:contract", args=[self.pk])

    def terms_within(self, days: Period) -> list["Terms"]:
        """Those in force on some of the days, oldest first."""
        rows = list(self.terms.current())
        stops = [*(terms.start for terms in rows[1:]), date.max]
        return [terms for terms, stop in zip(rows, stops, strict=False) if Period(terms.start, stop) & days]

    @property
    def days(self) -> Period:
        return Period(self.start, self.end + DAY if self.end else date.max)

    @property
    def has_invoices(self) -> bool:
        """A forecast or a prepaid purchase counts, though it closes no days."""
        return bool(self.invoiced_until or self.invoiced_at)

    @property
    def billed_from(self) -> date:
        """The first day that is billed here, and not by a previous system."""
        return max(self.start, self.billed_until + DAY) if self.billed_until else self.start

    @property
    def first_unbilled(self) -> date:
        return max(self.billed_from, self.invoiced_until + DAY) if self.invoiced_until else self.billed_from


class Terms(Imported):
    """What a contract says from `start` until its next terms."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="terms")
    start = models.DateField(_("in force from"))
    tariff = models.ForeignKey(Tariff, models.PROTECT, verbose_name=_("tariff"), related_name="+")
    area = models.CharField(_("area"), max_length=40, blank=True)
    voltage = models.CharField(_("voltage"), max_length=2, blank=True, choices=VOLTAGES)
    contracted_kw = ExactField(
        _("contracted power, kW"), max_digits=12, decimal_places=3, validators=within("0.001", "1000000")
    )
    group = models.CharField(_("tariff group"), max_length=40)
    monthly_kw = models.CharField(
        _("power month by month, kW"),
        max_length=200,
        blank=True,
        help_text=_("Twelve values from January to December, separated by semicolons."),
    )
    phases = models.PositiveSmallIntegerField(_("phases"), choices=PHASES, null=True, blank=True)
    billing_months = models.PositiveSmallIntegerField(
        _("billing period, months"), default=1, validators=within("1", "12")
    )
    sale = models.BooleanField(_("sale of energy"), null=True, blank=True)
    overrun = models.BooleanField(_("contracted power is checked"), null=True, blank=True)
    power_reduced = models.BooleanField(_("surcharge for reduced power"), default=False)
    reactive = models.CharField(_("reactive energy"), max_length=10, blank=True, choices=REACTIVE)
    tg_phi0 = optional("tg φ₀", "0.2", "0.4", 4, help_text=_("From 0.2 to 0.4. Empty means 0.4."))
    zone_clock = models.CharField(_("zone clock"), max_length=10, blank=True, choices=CLOCKS)
    free_days = models.BooleanField(_("the meter knows days off"), null=True, blank=True)
    loss_active_pct = optional(_("active losses, %"), "-50", "50", 2, help_text=_("Negative to subtract."))
    loss_reactive_pct = optional(_("reactive losses, %"), "-100", "100", 2)
    hours_per_month = optional(_("hours of use per month"), "0", "744", 3, help_text=_("For a supply without a meter."))
    siren = models.BooleanField(_("alarm siren"), default=False)
    prosumer = models.BooleanField(_("prosumer"), default=False)
    storage = models.CharField(_("energy storage"), max_length=10, blank=True, choices=STORAGE)
    generator = models.BooleanField(_("generator"), default=False)
    prepaid = models.BooleanField(_("prepaid meter"), default=False)
    relief_pct = optional(
        _("share charged OZE and cogeneration, %"), "1", "100", 2, help_text=_("15 or 25 for listed industry.")
    )
    cluster_share_pct = optional(_("renewable share in the energy cluster, %"), "0", "100", 2)
    security_factor = optional(_("factor for extra security of supply"), "1", "10", 4)
    subscriptions = models.PositiveSmallIntegerField(
        _("metering systems or connections"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(999)],
        help_text=_("Empty counts the meters."),
    )
    reason = models.CharField(_("reason for the change"), max_length=250, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("terms")
        ordering = ["start", "pk"]
        constraints = [models.UniqueConstraint(fields=["contract", "start"], condition=CURRENT, name="one_terms_a_day")]

    def __str__(self) -> str:
        return f"{self.contract} {self.start}"

    @property
    def powers(self) -> tuple[Decimal, ...]:
        """The twelve monthly powers, or none."""
        return tuple(Decimal(each) for each in self.monthly_kw.split(";")) if self.monthly_kw else ()

    @property
    def highest_kw(self) -> Decimal:
        return max(self.powers or [self.contracted_kw])


class AgreedEnergy(Versioned):
    """A month's energy for a group that is billed by agreement, or as declared for one charge."""

    ALL = "all"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="agreed_energy")
    month = models.DateField(_("month"))
    charge = models.CharField(
        _("is the base of"),
        max_length=15,
        default=ALL,
        choices=[
            (ALL, _("all charges, in a group without a meter")),
            ("quality", _("the quality charge")),
            ("oze", _("the OZE fee")),
            ("cogeneration", _("the cogeneration fee")),
            ("capacity", _("the capacity fee: energy of its peak hours only")),
        ],
    )
    kwh = ExactField(_("energy, kWh"), max_digits=13, decimal_places=3, validators=within("0", "1000000000"))

    class Meta:
        verbose_name = verbose_name_plural = _("agreed energy")
        ordering = ["-month"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "month", "charge"], condition=CURRENT, name="one_agreement_a_month"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.month:%Y-%m}"


class SpecialHours(Versioned):
    EXCUSED, ORDERED, INSECURE = "excused", "ordered", "insecure"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="special_hours")
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=[
            (EXCUSED, _("overrun caused by the operator")),
            (ORDERED, _("overrun on the operator's order")),
            (INSECURE, _("extra security of supply not given")),
        ],
    )
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("to"))
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        verbose_name = verbose_name_plural = _("special hours")
        ordering = ["-start"]

    def __str__(self) -> str:
        return self.reason

    @property
    def hours(self) -> range:
        """An overrun is excused in every hour that the event touches; security is refunded for whole hours only."""
        start, end = int(self.start.timestamp()), int(self.end.timestamp())
        if self.kind != self.INSECURE:
            return range(start // 3600, -(-end // 3600))
        return range(start // 3600, start // 3600 + (end - start) // 3600)
