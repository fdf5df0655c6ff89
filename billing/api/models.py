from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Token(models.Model):
    """It acts for a user. Only its hash is kept."""

    name = models.CharField(_("name"), max_length=60, help_text=_("The program that will use it."))
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, verbose_name=_("acts for"), related_name="+")
    may_send = models.BooleanField(_("may send readings and profiles"), default=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    # Its last characters, by which a person can tell which one a program holds.
    ending = models.CharField(_("ends with"), max_length=4, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    created_by = models.CharField(max_length=150, editable=False)
    used_at = models.DateTimeField(_("last used"), null=True, editable=False)
    revoked_at = models.DateTimeField(_("revoked"), null=True, editable=False)
    revoked_by = models.CharField(max_length=150, blank=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("API token"), _("API tokens")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
