from datetime import date, datetime

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document, Extra
from common.calendar import WARSAW
from common.display import say
from common.fields import MoneyField
from common.text import Text, joined, text
from customers.models import Contract, DeliveryPoint, optional


def moment(seconds: int) -> Text:
    local = datetime.fromtimestamp(seconds, WARSAW)
    return joined([local.date(), f"{local:%H:%M}"], " ")


def length(seconds: int) -> Text:
    hours, minutes = divmod(seconds // 60, 60)
    return joined([hours, "h", minutes, "min"] if minutes else [hours, "h"], "\N{NO-BREAK SPACE}")


class Policy(models.Model):
    """The operator's choices. There is one row, or none until something is chosen."""

    outside_vat = models.BooleanField(
        _("deduct bonuses outside VAT"),
        default=False,
        help_text=_("A bonus then lowers the amount due. Otherwise it is a negative line of the invoice, with VAT."),
    )
    # The passages that differ from `wording.PASSAGES`, by name.
    wording = models.JSONField(default=dict)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_bonus_policy")]

    def __str__(self) -> str:
        return str(_("Bonuses and letters"))

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class Agreement(models.Model):
    """What a contract sets in place of the tariff."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="bonus_agreement")
    planned_break_hours = optional(_("one planned break, h"), "0", "8784", 2)
    unplanned_break_hours = optional(_("one unplanned break, h"), "0", "8784", 2)
    planned_year_hours = optional(_("planned breaks in a year, h"), "0", "8784", 2)
    unplanned_year_hours = optional(_("unplanned breaks in a year, h"), "0", "8784", 2)
    # Złoty as strings, by the number of the service standard.
    amounts = models.JSONField(default=dict)

    def __str__(self) -> str:
        return str(self.contract)


class Interruption(models.Model):
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("to"))
    planned = models.BooleanField(_("planned"), default=False)
    notified_on = models.DateField(
        _("notice given on"), null=True, blank=True, help_text=_("For a planned break. Empty if none was given.")
    )
    cause = models.CharField(_("cause"), max_length=200, blank=True)
    station = models.CharField(_("station"), max_length=60, blank=True)
    # Everyone affected, with the station's points as they were when it was named.
    points = models.ManyToManyField(DeliveryPoint, related_name="interruptions")
    # Entered by mistake. The row stays, since letters and complaints refer to it.
    withdrawn = models.BooleanField(_("withdrawn"), default=False)
    recorded_by = models.CharField(_("recorded by"), max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("interruption"), _("interruptions")
        ordering = ["-start"]
        constraints = [models.CheckConstraint(condition=models.Q(end__gt=models.F("start")), name="a_break_has_length")]

    def __str__(self) -> str:
        return f"{say(moment(self.span[0]))} ({say(self.length)}) {self.station}".strip()

    def get_absolute_url(self) -> str:
        return reverse("bonuses:interruption", args=[self.pk])

    @property
    def span(self) -> tuple[int, int]:
        """In seconds of real time, which a change of the clocks does not bend."""
        return int(self.start.timestamp()), int(self.end.timestamp())

    @property
    def length(self) -> Text:
        return length(self.span[1] - self.span[0])

    @property
    def day(self) -> date:
        return self.start.astimezone(WARSAW).date()

    def counts_as_planned(self, notice_days: int) -> bool:
        return self.planned and self.notified_on is not None and (self.day - self.notified_on).days >= notice_days


class Complaint(models.Model):
    class Kind(models.TextChoices):
        BILLING = "billing", _("billing")
        METER = "meter", _("check of the meter")
        LABORATORY = "laboratory", _("laboratory check of the meter")
        VOLTAGE = "voltage", _("voltage deviation")
        INTERRUPTION = "interruption", _("interruption")
        SERVICE = "service", _("service standard")
        OTHER = "other", _("other matter")

    class Decision(models.TextChoices):
        GRANTED = "granted", _("upheld")
        PARTLY = "partly", _("partly upheld")
        REFUSED = "refused", _("not upheld")

    # The kinds with the short deadline, and the standard that pays for each day beyond it.
    LATE_STANDARD: dict[str, int] = {Kind.BILLING: 11, Kind.METER: 12, Kind.LABORATORY: 12}

    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    contract = models.ForeignKey(Contract, models.PROTECT, verbose_name=_("contract"), related_name="complaints")
    received_on = models.DateField(_("received on"))
    due = models.DateField(_("deadline"))
    description = models.TextField(_("what the customer says"), max_length=4000)
    interruption = models.ForeignKey(
        Interruption, models.PROTECT, verbose_name=_("interruption"), null=True, blank=True, related_name="complaints"
    )
    recorded_by = models.CharField(_("recorded by"), max_length=150, blank=True)
    decision = models.CharField(_("decision"), max_length=8, choices=Decision.choices, blank=True, db_index=True)
    reasons = models.TextField(_("reasons"), blank=True)
    checked_on = models.DateField(_("meter checked on"), null=True)
    letter = models.ForeignKey(Document, models.PROTECT, verbose_name=_("letter"), null=True, related_name="+")

    class Meta:
        verbose_name, verbose_name_plural = _("complaint"), _("complaints")
        ordering = ["decision", "due", "pk"]

    def __str__(self) -> str:
        return f"R/{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("bonuses:complaint", args=[self.pk])

    @property
    def is_meter_check(self) -> bool:
        return self.kind in (self.Kind.METER, self.Kind.LABORATORY)

    @property
    def asks_for_bonus(self) -> bool:
        return self.kind in (self.Kind.VOLTAGE, self.Kind.INTERRUPTION, self.Kind.SERVICE)

    @property
    def is_overdue(self) -> bool:
        return not self.decision and self.due < timezone.localdate()


def countdown(due: date, today: date) -> Text:
    days = (due - today).days
    if days < 0:
        return text("days overdue: {days}", days=-days)
    return text("days left: {days}", days=days) if days else text("due today")


class Attachment(models.Model):
    complaint = models.ForeignKey(Complaint, models.CASCADE, related_name="attachments")
    # As it was uploaded. The stored file has a name of our own.
    name = models.CharField(max_length=255)
    file = models.FileField()
    size = models.PositiveIntegerField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name


class Bonus(models.Model):
    """Until it is granted, its lines are worked out again whenever someone looks at them."""

    class Kind(models.TextChoices):
        VOLTAGE = "voltage", _("voltage deviation")
        OUTAGE = "outage", _("undelivered energy")
        SERVICE = "service", _("service standard")

    class State(models.TextChoices):
        PROPOSED = "proposed", _("to approve")
        ON_REQUEST = "on_request", _("owed on request")
        GRANTED = "granted", _("granted")
        DECLINED = "declined", _("not granted")

    OPEN = (State.PROPOSED, State.ON_REQUEST)

    kind = models.CharField(_("kind"), max_length=8, choices=Kind.choices)
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.PROPOSED, db_index=True)
    contract = models.ForeignKey(Contract, models.PROTECT, verbose_name=_("contract"), related_name="bonuses")
    day = models.DateField(_("day of the event"))
    due = models.DateField(_("deadline"), null=True)
    complaint = models.ForeignKey(
        Complaint, models.SET_NULL, verbose_name=_("complaint"), null=True, related_name="bonuses"
    )
    interruption = models.ForeignKey(
        Interruption, models.PROTECT, verbose_name=_("interruption"), null=True, related_name="bonuses"
    )
    # The complaint whose late answer it pays for.
    late_answer = models.OneToOneField(
        Complaint, models.PROTECT, verbose_name=_("late answer to"), null=True, related_name="delay_bonus"
    )
    standard = models.PositiveSmallIntegerField(_("service standard"), null=True)
    days = models.PositiveSmallIntegerField(_("days of delay"), null=True, blank=True)
    deviation_pct = optional(_("deviation beyond the permitted limit, %"), "0.01", "100", 2)
    hours = optional(_("hours out of range"), "0.01", "25", 2)
    # What a clerk has put in place of the meter data and of the stored price, and why.
    kwh = optional(_("energy, kWh"), "0", "100000000", 3)
    price_per_mwh = optional(_("price of energy, zł/MWh"), "0.01", "100000", 2)
    override_reason = models.CharField(_("reason for these figures"), max_length=250, blank=True)
    # The time that it pays for, as pairs of seconds since 1970.
    spans = models.JSONField(default=list)
    # Dumped `Text`s: how the time or the days come about, and why the time cannot be told.
    grounds = models.JSONField(default=list)
    obstacles = models.JSONField(default=list)
    # Dumped lines with positive amounts, or else dumped `Text`s that say why there are none.
    lines = models.JSONField(default=list)
    problems = models.JSONField(default=list)
    net = MoneyField(_("amount, zł"), null=True)
    remark = models.CharField(_("reason"), max_length=250, blank=True)
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)
    letter = models.ForeignKey(Document, models.PROTECT, verbose_name=_("letter"), null=True, related_name="+")
    extra = models.OneToOneField(Extra, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name, verbose_name_plural = _("bonus"), _("bonuses")
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return f"B/{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("bonuses:bonus", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    @property
    def is_typed(self) -> bool:
        """Entered by a clerk, and not found by the product."""
        return not self.interruption_id and not self.late_answer_id

    @property
    def awaits_answer(self) -> bool:
        """It is then decided together with its complaint."""
        return self.complaint is not None and not self.complaint.decision

    @property
    def time(self) -> list[tuple[int, int]]:
        return [(start, end) for start, end in self.spans]
