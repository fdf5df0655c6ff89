from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Upload(models.Model):
    """A file sent from the browser, kept with what became of it."""

    class Kind(models.TextChoices):
        CONTRACTS = "contracts", _("Contracts")
        READINGS = "readings", _("Readings")
        PROFILES = "profiles", _("Profiles")

    class State(models.TextChoices):
        WAITING = "waiting", _("being read")
        STORED = "stored", _("stored")
        REFUSED = "refused", _("refused")

    kind = models.CharField(_("contents"), max_length=10, choices=Kind.choices, default=Kind.READINGS)
    name = models.CharField(_("file"), max_length=255)
    file = models.FileField(_("file"), upload_to="uploads/%Y/%m", max_length=255)
    replace = models.BooleanField(
        _("replace stored values that differ"), default=False, help_text=_("The old values stay in the history.")
    )
    ppe = models.CharField(
        "PPE", max_length=60, blank=True, help_text=_("Only for a profile file that names no point.")
    )
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING, db_index=True)
    # Dumped messages: what was stored or why nothing was, and what to look at.
    outcome = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    sent_at = models.DateTimeField(_("sent"), default=timezone.now)
    sent_by = models.CharField(_("sent by"), max_length=150)
    claimed_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name, verbose_name_plural = _("import"), _("imports")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("uploads:upload", args=[self.pk])
