from base64 import b64encode
from datetime import date, datetime, timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document
from common.calendar import day_type

# The days from which nearly every seller must use KSeF, and from which the smallest must too.
DUTY_BEGINS, EXEMPTIONS_END = date(2026, 4, 1), date(2027, 1, 1)
# Of an e-invoice.
BUSINESS = ~models.Q(document__parties__buyer__nip="", document__parties__buyer__foreign_tax_id="")
# Of a row with a `document`: it has no offline codes, with which it could go to its buyer without a number.
NOT_OFFLINE = models.Q(document__einvoice__offline_code="")


class Environment(models.TextChoices):
    OFF = "off", _("off")
    TEST = "test", _("test environment")
    DEMO = "demo", _("demo environment")
    PRODUCTION = "production", _("production")


class Link(models.Model):
    """The installation's connection to KSeF. There is at most one row, and the sender is whoever has claimed it."""

    environment = models.CharField(_("environment"), max_length=10, choices=Environment.choices, default="off")
    # What a business's PDF does while sending is off, and numbers are entered by hand. Empty until someone chooses.
    by_hand = models.CharField(max_length=10, blank=True)
    claimed_at = models.DateTimeField(null=True)
    # Our own wait after trouble, which a person may cut short.
    paused_until = models.DateTimeField(default=timezone.now)
    # The wait that a rate limit imposes, which nobody may.
    limited_until = models.DateTimeField(default=timezone.now)
    failures = models.PositiveIntegerField(default=0)
    # A dumped `Text`: why the last attempt failed.
    problem = models.JSONField(null=True)
    # For each limited kind of request, the times of those made in the last hour.
    calls = models.JSONField(default=dict)
    # A business's invoice of an earlier date is not expected to have a KSeF number.
    duty_from = models.DateField(_("KSeF is obligatory from"), default=DUTY_BEGINS)
    # The warnings that came with KSeF's answers, the latest first.
    notices = models.JSONField(default=list)
    # When KSeF was last asked about the token's end, and what it said. Nothing of the token itself.
    token = models.JSONField(default=dict)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_ksef_link")]

    def __str__(self) -> str:
        return self.environment

    @classmethod
    def current(cls) -> "Link":
        return cls.objects.first() or cls(pk=1)

    @property
    def on(self) -> bool:
        return self.environment != Environment.OFF


class Outage(models.Model):
    """A failure or an unavailability of KSeF, as the Ministry announced it."""

    class Kind(models.TextChoices):
        FAILURE = "failure", _("failure of KSeF")
        UNAVAILABILITY = "unavailability", _("unavailability of KSeF")

    kind = models.CharField(_("announced"), max_length=14, choices=Kind.choices)
    start = models.DateTimeField(_("from"))
    end = models.DateTimeField(_("to"), null=True, blank=True, help_text=_("Leave it empty until it is announced."))

    class Meta:
        ordering = ["start"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {timezone.localtime(self.start):%Y-%m-%d %H:%M}"

    def get_absolute_url(self) -> str:
        return reverse("ksef:outage", args=[self.pk])

    @property
    def is_failure(self) -> bool:
        return self.kind == self.Kind.FAILURE

    def covers(self, moment: datetime) -> bool:
        return self.start <= moment and (self.end is None or moment < self.end)


class Session(models.Model):
    """A session in KSeF, recorded before anything is sent in it."""

    environment = models.CharField(max_length=10, choices=Environment.choices)
    reference = models.CharField(max_length=64)
    batch = models.BooleanField(default=False)
    closed = models.BooleanField(default=False)
    checks = models.PositiveIntegerField(default=0)
    # Empty once each of its documents has its verdict and its receipt.
    next_check = models.DateTimeField(null=True, default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["environment", "reference"], name="one_ksef_session")]

    def __str__(self) -> str:
        return self.reference


class EInvoice(models.Model):
    """The FA(3) form of an invoice or a correction, and its way through KSeF. The XML never changes."""

    class State(models.TextChoices):
        OUTSIDE = "outside", _("outside KSeF")
        WAITING = "waiting", _("waiting")
        SENT = "sent", _("being checked")
        ACCEPTED = "accepted", _("in KSeF")
        REJECTED = "rejected", _("rejected by KSeF")
        VOID = "void", _("void")

    UNDER_WAY = (State.WAITING, State.SENT)
    # In these states the PDF and the mail wait, unless it has the offline codes.
    UNFINISHED = (*UNDER_WAY, State.REJECTED)

    document = models.OneToOneField(Document, models.PROTECT, verbose_name=_("invoice"), related_name="einvoice")
    xml = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    # The KSeF number by which a correction's XML names its original.
    original_number = models.CharField(max_length=36, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.OUTSIDE, db_index=True)
    # Where it is bound, or where its number comes from. Only a number from production has legal force.
    environment = models.CharField(_("environment"), max_length=10, choices=Environment.choices, default="off")
    ksef_number = models.CharField(_("KSeF number"), max_length=36, blank=True, db_index=True)
    # Who typed the number, if KSeF did not give it to us.
    entered_by = models.CharField(max_length=150, blank=True)
    # The UPO, as KSeF wrote it.
    receipt = models.BinaryField(null=True)
    session = models.ForeignKey(Session, models.PROTECT, null=True, related_name="einvoices")
    attempts = models.PositiveIntegerField(default=0)
    next_attempt = models.DateTimeField(default=timezone.now)
    # The status with which KSeF rejected it, and KSeF's own words on the last failure.
    code = models.PositiveIntegerField(null=True)
    answer = models.TextField(blank=True)
    # The signed address in the second QR code, if it may go to its buyer before it has a number.
    offline_code = models.TextField(blank=True)
    sent_offline = models.BooleanField(default=False)
    # The file of the latest technical correction, which goes to KSeF in place of `xml`.
    technical_xml = models.BinaryField(null=True)
    technical_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["environment", "ksef_number"], condition=~models.Q(ksef_number=""), name="one_ksef_number"
            )
        ]

    def __str__(self) -> str:
        return str(self.document)

    @property
    def digest(self) -> str:
        """The hash of the file that goes to KSeF, as KSeF writes it."""
        return b64encode(bytes.fromhex(self.sent_sha256)).decode()

    @property
    def sent_sha256(self) -> str:
        return self.technical_sha256 or self.sha256

    @property
    def corrected_digest(self) -> str | None:
        """The hash by which a technical correction names the rejected file."""
        return b64encode(bytes.fromhex(self.sha256)).decode() if self.technical_sha256 else None

    @property
    def is_trial(self) -> bool:
        return self.environment in (Environment.TEST, Environment.DEMO)

    @property
    def official_number(self) -> str:
        return "" if self.is_trial else self.ksef_number

    @property
    def deadline(self) -> date:
        """The first working day after the issue date. `deadlines.of` also allows for outages."""
        day = self.document.issue_date + timedelta(days=1)
        while day_type(day) != "working":
            day += timedelta(days=1)
        return day

    def is_ours(self, sha256: str) -> bool:
        """Whether this is the hash of the stored file or of its technical correction."""
        return sha256 in (self.sha256, self.sent_sha256)

    def number_for(self, environment: str) -> str:
        """The number as far as it counts in an environment: a trial's counts only in its own."""
        return self.ksef_number if self.environment == environment else self.official_number
