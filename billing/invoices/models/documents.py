"""What is issued, and the lines that wait to be."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models.operator import Counter
from common.fields import MoneyField
from customers.models import Contract, Customer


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

    def its_documents(self) -> models.Q:
        """For rows with a `document`. The range adds no condition, but lets the database skip the other months."""
        ends = self.documents.aggregate(low=models.Min("pk"), high=models.Max("pk"))
        return models.Q(document__run=self, document__gte=ends["low"] or 0, document__lte=ends["high"] or 0)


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
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="documents", db_index=False)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="documents")
    payer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("payer"), related_name="paid_documents")
    issue_date = models.DateField(_("issue date"))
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
    # The rest of the payer's account on the day of issue, where there is any: `arrears`, `overpaid` or `to_refund`.
    account = models.JSONField(default=dict)
    # The `subject` of a document outside a run, and a letter's text, as `letters` describes it.
    content = models.JSONField(default=dict)
    issued_at = models.DateTimeField(default=timezone.now)
    issued_by = models.CharField(max_length=150, blank=True)
    # As `sealing` takes it.
    seal = models.CharField(max_length=64, blank=True, editable=False)

    objects = DocumentManager()

    class Meta:
        verbose_name, verbose_name_plural = _("invoice"), _("invoices")
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["counter", "sequence"], name="a_number_is_used_once")]
        # For the list's filters and for each of its orders.
        indexes = [
            models.Index(fields=[name, "id"], name=f"document_by_{name}")
            for name in ("run", "kind", "issue_date", "first", "last", "net", "gross")
        ]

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
    # The sheet's sums by charge, as `review.summary` writes them.
    summary = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "first"], condition=models.Q(previous=None), name="a_period_is_billed_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract} {self.first}"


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
