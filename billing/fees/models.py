from decimal import Decimal

from django.db import models
from django.db.models import Case, Exists, OuterRef, Value, When
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document, Extra
from common.fields import MoneyField
from customers.models import Contract, Customer
from tariffs.models import Tariff


class State(models.TextChoices):
    QUOTED = "quoted", _("awaits the final invoice")
    WAITING = "waiting", _("awaits the next invoice")
    CHARGED = "charged", _("charged")
    FREE = "free", _("free of charge")
    CANCELLED = "cancelled", _("corrected to zero")
    WITHDRAWN = "withdrawn", _("withdrawn")


class Fees(models.QuerySet["Fee"]):
    def with_state(self) -> "Fees":
        """The state is never stored: it follows from what has become of the fee's documents."""
        papers = Paper.objects.filter(fee=OuterRef("pk"), cancelled=False)
        state = Case(
            When(withdrawn_at__isnull=False, then=Value(State.WITHDRAWN)),
            When(Exists(papers.filter(role=Paper.Role.CHARGE)), then=Value(State.CHARGED)),
            When(extra__document__isnull=False, then=Value(State.CHARGED)),
            When(extra__isnull=False, then=Value(State.WAITING)),
            When(net=0, then=Value(State.FREE)),
            When(Exists(papers.filter(role=Paper.Role.QUOTE)), then=Value(State.QUOTED)),
            default=Value(State.CANCELLED),
            output_field=models.CharField(),
        )
        return self.annotate(state=state)


FeeManager = models.Manager.from_queryset(Fees)


class Fee(models.Model):
    """A one-off fee with what it was worked out from. Only a connection changes, from its quote to its final fee."""

    class Kind(models.TextChoices):
        SERVICE = "service", _("ordered services")
        RESTORING = "restoring", _("restoring supply")
        CONNECTION = "connection", _("connection to the network")
        ILLEGAL = "illegal", _("illegal consumption")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="fees")
    contract = models.ForeignKey(Contract, models.PROTECT, verbose_name=_("contract"), null=True, related_name="fees")
    tariff = models.ForeignKey(Tariff, models.PROTECT, verbose_name=_("tariff"), related_name="+")
    day = models.DateField(_("day"))
    place = models.CharField(_("place"), max_length=250, blank=True)
    reference = models.CharField(_("reference"), max_length=100, blank=True)
    # The calculator's request, and the answers behind it as pairs of dumped `Text`s.
    request = models.JSONField()
    facts = models.JSONField()
    lines = models.JSONField()
    net = MoneyField(_("net"))
    with_vat = models.BooleanField(default=True)
    # By line where advances are allowed, so that the final invoice takes back exactly the VAT of each.
    vat_rounding = models.CharField(max_length=5, default="total")
    extra = models.OneToOneField(Extra, models.SET_NULL, null=True, related_name="+")
    # Of the form that was sent, so that sending it again stores nothing.
    token = models.UUIDField(unique=True)
    recorded_at = models.DateTimeField(_("recorded"), default=timezone.now)
    recorded_by = models.CharField(max_length=150, blank=True)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.CharField(max_length=150, blank=True)

    objects = FeeManager()

    class Meta:
        verbose_name, verbose_name_plural = _("one-off fee"), _("one-off fees")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("fees:fee", args=[self.pk])

    def current_state(self) -> State:
        return State(Fee.objects.with_state().values_list("state", flat=True).get(pk=self.pk))  # type: ignore[misc]

    def standing(self, role: str) -> list[Document]:
        """Its documents in one role that are not corrected to zero."""
        return [paper.document for paper in self.papers.filter(role=role, cancelled=False).select_related("document")]

    def advanced(self) -> Decimal:
        return sum((each.net for each in self.standing(Paper.Role.ADVANCE)), Decimal("0.00"))


class Paper(models.Model):
    """A document that was issued for a fee alone."""

    class Role(models.TextChoices):
        QUOTE = "quote", _("connection quote")
        ADVANCE = "advance", _("advance invoice")
        CHARGE = "charge", _("charge")

    fee = models.ForeignKey(Fee, models.PROTECT, related_name="papers")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    role = models.CharField(max_length=10, choices=Role.choices)
    cancelled = models.BooleanField(default=False)
    token = models.UUIDField(unique=True, null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.document)
