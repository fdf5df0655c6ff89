"""What a clerk looks at before issuing: drafts with their findings, and invoices that need a correction."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.invoices.models.documents import Document, Run
from common.fields import MoneyField
from customers.models import Contract


class Draft(models.Model):
    """One contract in one run."""

    class State(models.TextChoices):
        WAITING = "waiting", _("being rated")
        READY = "ready", pgettext_lazy("draft", "ready")
        PARKED = "parked", pgettext_lazy("draft", "parked")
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
    # As `review.joint` writes it, so that a run's total is known without reading the sheets.
    vat_basis = models.CharField(max_length=20, blank=True)
    # Against the customer's history, as `review.ranking` sets them. The highest score is looked at first.
    difference = MoneyField(_("difference, net"), null=True)
    score = models.BigIntegerField(default=0)
    comparison = models.JSONField(null=True)
    # As `issue_dates.rests_on` gives it.
    rests_on = models.DateField(null=True)
    issue_date = models.DateField(null=True)
    approved_by = models.CharField(max_length=150, blank=True)
    document = models.ForeignKey(Document, models.PROTECT, verbose_name=_("invoice"), null=True, related_name="+")
    claimed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["state", "run"], name="draft_by_state"),
            # For the workers, who take each queue's rows in order.
            models.Index(fields=["id"], condition=models.Q(state="waiting"), name="draft_waiting"),
            models.Index(fields=["id"], condition=models.Q(state="approved"), name="draft_approved"),
            models.Index(fields=["claimed_at"], condition=models.Q(claimed_at__isnull=False), name="draft_claimed"),
        ]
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


class Waiver(models.Model):
    """A person's answer to one finding. It holds while the finding's wording and figures stay the same."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="waivers")
    # Empty holds for every month.
    month = models.DateField(null=True)
    key = models.CharField(max_length=64)
    reason = models.CharField(_("reason"), max_length=250)
    given_at = models.DateTimeField(default=timezone.now)
    given_by = models.CharField(max_length=150)
    # It then lets the document be issued, as `confirming` describes.
    confirms = models.BooleanField(default=False)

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


class RecentChange(models.Model):
    """A change of data or of prices that may have overlapped with issuing, as `overlapping` describes."""

    # By the id of each delivery point, the first day that the change bears on.
    points = models.JSONField(default=dict)
    # The days whose prices changed, up to but not including `stop`.
    start = models.DateField(null=True)
    stop = models.DateField(null=True)
    # The id of the last document that the change could see.
    last_document = models.BigIntegerField()
    claimed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"after document {self.last_document}"
