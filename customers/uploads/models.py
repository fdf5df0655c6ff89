from pathlib import Path

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from customers.importing import DAY_BEFORE, SAME_DAY

MIDNIGHTS = [(DAY_BEFORE, _("close the day before")), (SAME_DAY, _("close their own day"))]


class Upload(models.Model):
    """An import from the browser or a command, kept with its files and what became of them."""

    class Kind(models.TextChoices):
        CONTRACTS = "contracts", _("Contracts")
        READINGS = "readings", _("Readings")
        PROFILES = "profiles", _("Profiles")

    class State(models.TextChoices):
        WAITING = "waiting", _("being read")
        PREVIEWED = "previewed", _("awaits a decision")
        STORING = "storing", _("being stored")
        STORED = "stored", _("stored")
        REFUSED = "refused", _("refused")
        DISCARDED = "discarded", _("discarded")
        UNDONE = "undone", _("undone")

    # Empty until it is recognised.
    kind = models.CharField(_("contents"), max_length=10, choices=Kind.choices, blank=True)
    name = models.CharField(_("file"), max_length=255)
    replace = models.BooleanField(_("replace stored values that differ"), default=False)
    ppe = models.CharField("PPE", max_length=60, blank=True, help_text=_("Only for files that name no delivery point."))
    # The id of a saved column mapping. The import outlives it.
    mapping = models.PositiveBigIntegerField(null=True, blank=True)
    midnight = models.CharField(_("readings at midnight"), max_length=10, choices=MIDNIGHTS, blank=True, default="")
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING, db_index=True)
    progress = models.PositiveSmallIntegerField(default=0)
    # What the files hold, as `summary.dump` writes it, and dumped messages that say why nothing was stored.
    summary = models.JSONField(default=dict)
    errors = models.JSONField(default=list)
    unknown_layout = models.BooleanField(default=False)
    # For each delivery point's id, the first day whose billing the stored values bear on.
    touched = models.JSONField(default=dict)
    sent_at = models.DateTimeField(_("sent"), default=timezone.now)
    sent_by = models.CharField(_("sent by"), max_length=150, blank=True)
    stored_at = models.DateTimeField(null=True)
    stored_by = models.CharField(max_length=150, blank=True)
    undone_at = models.DateTimeField(null=True)
    undone_by = models.CharField(max_length=150, blank=True)
    claimed_at = models.DateTimeField(null=True)
    # Counts the starts of the work in hand, so that a file which kills its worker is not tried for ever.
    attempts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        verbose_name, verbose_name_plural = _("import"), _("imports")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("uploads:upload", args=[self.pk])

    @property
    def busy(self) -> bool:
        return self.state in (self.State.WAITING, self.State.STORING)

    @property
    def needs_replace(self) -> bool:
        """A contract file is the usual way to change details, so it needs no extra consent."""
        return bool(self.summary.get("conflicting")) and self.kind != self.Kind.CONTRACTS


class SourceFile(models.Model):
    """A file as it was sent, or a member of a ZIP."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="uploads/%Y/%m", max_length=255)
    size = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(self.file.path)


class JournalEntry(models.Model):
    """What an import did to a batch of rows that keep no versions of their own."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="journal")
    model = models.CharField(max_length=60)
    # Ids, each with a checksum of the row as it was created.
    created = models.JSONField(default=dict)
    # Ids, each with its fields' values before and after.
    changed = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.upload_id} {self.model}"
