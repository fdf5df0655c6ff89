from uuid import uuid4

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document


class Pdf(models.Model):
    """A document's PDF. It is waiting to be made until it has a hash, and never changes afterwards."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="pdf")
    # Relative to the default storage, so that the data folder can be moved.
    file = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    claimed_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(sha256=""), name="pdf_waiting")]

    def __str__(self) -> str:
        return self.file or f"PDF {self.document_id}"


class Mail(models.Model):
    """One message that carries a document, or the note that it goes on paper."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting")
        SENDING = "sending", _("being sent")
        SENT = "sent", _("sent")
        FAILED = "failed", _("not sent")
        UNSURE = "unsure", _("may have been sent")
        PRINT = "print", _("to print")

    document = models.ForeignKey(Document, models.PROTECT, verbose_name=_("invoice"), related_name="mails")
    # Addresses between commas.
    to = models.TextField(_("addressee"), blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING)
    # The Message-ID is made of it, so that a mailbox can tell a repeat from a new message.
    token = models.UUIDField(default=uuid4, editable=False)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    next_attempt = models.DateTimeField(_("next attempt"), default=timezone.now)
    # A dumped `Text`. On a sent mail it names the addresses that were refused.
    error = models.JSONField(_("problem"), null=True)
    # For one on paper, when a clerk marked it as posted.
    sent_at = models.DateTimeField(_("sent at"), null=True)
    # Keeps it out of the workers' index, so that finding the next mail never means reading a whole run's.
    awaits_pdf = models.BooleanField(default=False)
    claimed_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name, verbose_name_plural = _("mail"), _("mails")
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["state", "next_attempt"], name="mail_by_state"),
            models.Index(fields=["id"], condition=models.Q(state="waiting", awaits_pdf=False), name="mail_ready"),
        ]

    def __str__(self) -> str:
        return f"{self.document} {self.to}"

    @property
    def addresses(self) -> list[str]:
        return [address for each in self.to.replace(";", ",").split(",") if (address := each.strip())]

    @property
    def under_way(self) -> bool:
        return self.state in (self.State.WAITING, self.State.SENDING)


class MailServer(models.Model):
    """How the mail server has behaved lately, as `pacing` keeps it. There is at most one row."""

    paused_until = models.DateTimeField(default=timezone.now)
    # The faults in a row, and as a dumped `Text` the last one. A message that goes clears both.
    failures = models.PositiveIntegerField(default=0)
    problem = models.JSONField(null=True)
    # The timestamps of the last minute's messages, and when the limit allows the next one.
    recent = models.JSONField(default=list)
    limited_until = models.DateTimeField(default=timezone.now)
    # The ids of the mails refused in a row with one code for no clear reason.
    doubted = models.JSONField(default=list)
    doubted_code = models.PositiveSmallIntegerField(default=0)
    # The ids of those that were refused while others went.
    singled_out = models.JSONField(default=list)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_mail_server")]

    def __str__(self) -> str:
        return f"{self.failures} faults"

    @classmethod
    def current(cls) -> "MailServer":
        return cls.objects.first() or cls(pk=1)
