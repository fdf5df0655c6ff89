from typing import Any

from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.fields import MoneyField
from customers.models import Contract, Customer


class Operator(models.Model):
    """The distributor that this installation serves. There is one row."""

    name = models.CharField(_("name"), max_length=250)
    nip = models.CharField("NIP", max_length=20)
    street = models.CharField(_("street"), max_length=200)
    postal_code = models.CharField(_("postal code"), max_length=12)
    city = models.CharField(_("city"), max_length=100)
    email = models.EmailField(_("email"), help_text=_("Invoices are sent from this address."))
    phone = models.CharField(_("phone"), max_length=60, blank=True)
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


class Run(models.Model):
    """The billing of one month. Its progress is the states of its drafts."""

    month = models.DateField(_("month"), unique=True)
    drafted_at = models.DateTimeField(_("drafted"), default=timezone.now)
    drafted_by = models.CharField(_("drafted by"), max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("billing run"), _("billing runs")
        ordering = ["-month"]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("invoices:run", args=[self.pk])


class Document(models.Model):
    """An issued invoice: a snapshot that database triggers keep from changing."""

    kind = models.CharField(max_length=12, default="invoice")
    number = models.CharField(_("number"), max_length=80, unique=True)
    counter = models.ForeignKey(Counter, models.PROTECT, related_name="documents")
    sequence = models.PositiveIntegerField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="documents")
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="documents")
    payer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("payer"), related_name="paid_documents")
    issue_date = models.DateField(_("issue date"), db_index=True)
    due_date = models.DateField(_("due date"))
    first = models.DateField(_("from"))
    last = models.DateField(_("to"))
    # `seller`, `buyer` and, where the payer is someone else, `recipient`, as `sheets.parties` writes them.
    parties = models.JSONField()
    # For each VAT rate: `rate`, `net`, `vat` and `gross`, as strings.
    vat_totals = models.JSONField()
    net = MoneyField(_("net"))
    vat = MoneyField("VAT")
    gross = MoneyField(_("gross"))
    issued_at = models.DateTimeField(default=timezone.now)
    issued_by = models.CharField(max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("invoice"), _("invoices")
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["counter", "sequence"], name="a_number_is_used_once")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("invoices:document", args=[self.pk])


class Part(models.Model):
    """One contract's period on a document."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="parts")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="parts")
    first = models.DateField()
    last = models.DateField()
    # The lines with their working, the readings and the notes, as `sheets.sheet` writes them.
    sheet = models.JSONField()
    # The ids of the rates used, each between commas.
    rate_rows = models.TextField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["contract", "first"], name="a_period_is_billed_once")]

    def __str__(self) -> str:
        return f"{self.contract} {self.first}"


class Draft(models.Model):
    """One contract in one run."""

    class State(models.TextChoices):
        WAITING = "waiting", _("being rated")
        READY = "ready", _("ready")
        PARKED = "parked", _("parked")
        BEHIND = "behind", _("earlier period unbilled")
        APPROVED = "approved", _("being issued")
        ISSUED = "issued", _("issued")

    run = models.ForeignKey(Run, models.CASCADE, related_name="drafts")
    contract = models.ForeignKey(Contract, models.CASCADE, verbose_name=_("contract"), related_name="drafts")
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING)
    held = models.BooleanField(_("held back"), default=False)
    # Dumped findings: why it is parked, or its warnings.
    findings = models.JSONField(default=list)
    warnings = models.PositiveSmallIntegerField(_("warnings"), default=0)
    sheet = models.JSONField(null=True)
    # A hash of all that would be printed. Issuing rates again, and goes ahead only if it is the same.
    fingerprint = models.CharField(max_length=64, blank=True)
    kwh = models.BigIntegerField("kWh", null=True)
    net = MoneyField(_("net"), null=True)
    gross = MoneyField(_("gross"), null=True)
    issue_date = models.DateField(null=True)
    approved_by = models.CharField(max_length=150, blank=True)
    document = models.ForeignKey(Document, models.PROTECT, verbose_name=_("invoice"), null=True, related_name="+")
    claimed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["state", "run"], name="draft_by_state")]
        constraints = [models.UniqueConstraint(fields=["run", "contract"], name="one_draft_in_a_run")]

    def __str__(self) -> str:
        return f"{self.run} {self.contract}"

    def get_absolute_url(self) -> str:
        return reverse("invoices:draft", args=[self.pk])
