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


class Documents(models.QuerySet["Document"]):
    def with_amounts(self) -> "Documents":
        return self.exclude(kind=Document.Kind.LETTER)


DocumentManager = models.Manager.from_queryset(Documents)


class Document(models.Model):
    """An issued invoice, correction, note or letter: a snapshot that database triggers keep from changing."""

    class Kind(models.TextChoices):
        INVOICE = "invoice", _("invoice")
        CORRECTION = "correction", _("correction")
        DEBIT_NOTE = "debit_note", _("debit note")
        CREDIT_NOTE = "credit_note", _("credit note")
        LETTER = "letter", _("letter")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind.choices, default=Kind.INVOICE)
    # Always the invoice itself, also when an earlier correction is being corrected.
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    reason = models.CharField(_("reason for the correction"), max_length=240, blank=True)
    number = models.CharField(_("number"), max_length=80, unique=True)
    counter = models.ForeignKey(Counter, models.PROTECT, related_name="documents")
    sequence = models.PositiveIntegerField()
    # Empty for a document that is not for a billing period.
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="documents")
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="documents")
    payer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("payer"), related_name="paid_documents")
    issue_date = models.DateField(_("issue date"), db_index=True)
    due_date = models.DateField(_("due date"))
    first = models.DateField(_("from"))
    last = models.DateField(_("to"))
    # `seller`, `buyer` and, where the payer is someone else, `recipient`, as `sheets.parties` writes them.
    # A correction of the buyer's details also has `buyer_before` and `recipient_before`.
    parties = models.JSONField()
    # For each VAT rate: `rate`, `net`, `vat` and `gross`, as strings. A correction's totals are differences.
    vat_totals = models.JSONField()
    net = MoneyField(_("net"))
    vat = MoneyField("VAT")
    gross = MoneyField(_("gross"))
    # What changes the amount due and not the sale: for each, `kind`, a dumped `label` and a signed `amount`.
    settlement = models.JSONField(default=list)
    to_pay = MoneyField(_("to pay"))
    # The `subject` of a document outside a run, and a letter's text, as `letters` describes it.
    content = models.JSONField(default=dict)
    issued_at = models.DateTimeField(default=timezone.now)
    issued_by = models.CharField(max_length=150, blank=True)

    objects = DocumentManager()

    class Meta:
        verbose_name, verbose_name_plural = _("invoice"), _("invoices")
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["counter", "sequence"], name="a_number_is_used_once")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("invoices:document", args=[self.pk])

    @property
    def is_note(self) -> bool:
        """A note is outside VAT."""
        return self.kind in (self.Kind.DEBIT_NOTE, self.Kind.CREDIT_NOTE)

    @property
    def is_letter(self) -> bool:
        return self.kind == self.Kind.LETTER


class Part(models.Model):
    """One contract's period on a document. Corrections form a chain, whose last part is what stands invoiced."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="parts")
    # Empty for the lines of a one-off document, which bill no days.
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="parts")
    previous = models.OneToOneField("self", models.PROTECT, null=True, related_name="next")
    first = models.DateField()
    last = models.DateField()
    # The lines with their working, the readings and the notes, as `sheets.sheet` writes them.
    sheet = models.JSONField()
    # The ids of the rates used, each between commas.
    rate_rows = models.TextField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "first"], condition=models.Q(previous=None), name="a_period_is_billed_once"
            )
        ]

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
    # Those that nobody has waived.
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
        constraints = [
            # A contract that is extended after its last invoice has a second period in the same month.
            models.UniqueConstraint(
                fields=["run", "contract"], condition=~models.Q(state="issued"), name="one_draft_in_a_run"
            )
        ]

    def __str__(self) -> str:
        return f"{self.run} {self.contract}"

    def get_absolute_url(self) -> str:
        return reverse("invoices:draft", args=[self.pk])


class Extra(models.Model):
    """Lines that wait for a contract's next invoice: a bonus, a fee, or anything that a clerk adds."""

    contract = models.ForeignKey(Contract, models.PROTECT, verbose_name=_("contract"), related_name="extras")
    # Dumped lines, negative where they are in the customer's favour.
    lines = models.JSONField()
    net = MoneyField(_("net"))
    # It then changes the amount due, and is no line of the invoice.
    outside_vat = models.BooleanField(_("outside VAT"), default=False)
    # The page of what it comes from. Such an extra is withdrawn only there.
    origin = models.CharField(max_length=100, blank=True)
    document = models.ForeignKey(
        Document, models.PROTECT, verbose_name=_("settled on"), null=True, related_name="extras"
    )
    added_at = models.DateTimeField(_("added"), default=timezone.now)
    added_by = models.CharField(max_length=150, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = _("extra lines")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.contract} {self.net}"


class Waiver(models.Model):
    """A person's answer to one finding. It holds while the finding's wording and figures stay the same."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="waivers")
    # Empty holds for every month.
    month = models.DateField(null=True)
    key = models.CharField(max_length=64)
    reason = models.CharField(_("reason"), max_length=250)
    given_at = models.DateTimeField(default=timezone.now)
    given_by = models.CharField(max_length=150)

    def __str__(self) -> str:
        return self.reason


class Check(models.Model):
    """A finding about a draft: why it is parked, or a warning."""

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="checks")
    code = models.CharField(_("code"), max_length=40, db_index=True)
    # A dumped `Text`.
    reason = models.JSONField(_("finding"))
    key = models.CharField(max_length=64)
    parks = models.BooleanField()
    waiver = models.ForeignKey(Waiver, models.SET_NULL, null=True, related_name="checks")

    class Meta:
        ordering = ["-parks", "pk"]

    def __str__(self) -> str:
        return self.code


class Revision(models.Model):
    """An invoice whose data has changed since it was issued. The row goes when nothing is left to correct."""

    class State(models.TextChoices):
        WAITING = "waiting", _("being rated")
        READY = "ready", _("to correct")
        PARKED = "parked", _("cannot be rated")
        DISMISSED = "dismissed", _("left as issued")
        APPROVED = "approved", _("being issued")

    invoice = models.OneToOneField(Document, models.PROTECT, verbose_name=_("invoice"), related_name="revision")
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING, db_index=True)
    noticed_at = models.DateTimeField(_("noticed"), default=timezone.now)
    # The new sheet of each standing part that differs, by the part's id.
    sheets = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64, blank=True)
    # Dumped `Text`s: why it cannot be rated, or what to know before correcting.
    remarks = models.JSONField(default=list)
    net = MoneyField(_("change, net"), null=True)
    gross = MoneyField(_("change, gross"), null=True)
    # The fingerprint that a person chose to leave, and why.
    dismissed = models.CharField(max_length=64, blank=True)
    reason = models.CharField(max_length=240, blank=True)
    issue_date = models.DateField(null=True)
    decided_by = models.CharField(max_length=150, blank=True)
    claimed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["invoice"]

    def __str__(self) -> str:
        return str(self.invoice)

    def get_absolute_url(self) -> str:
        return reverse("invoices:correct", args=[self.invoice_id])
