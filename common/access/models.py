from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Action(models.Model):
    """One request or command that changed something."""

    token = models.UUIDField(unique=True)
    at = models.DateTimeField(_("when"), default=timezone.now, db_index=True)
    # A name rather than a key, like every other “recorded by”. Empty for the command line.
    user = models.CharField(_("who"), max_length=150, blank=True, db_index=True)
    # In English, and translated for each reader.
    title = models.CharField(max_length=200, blank=True)
    reason = models.CharField(_("why"), max_length=300, blank=True)
    # The record whose page it led to, as “app.model:pk”, with its name and address.
    about = models.CharField(max_length=80, blank=True, db_index=True)
    name = models.CharField(max_length=200, blank=True)
    url = models.CharField(max_length=200, blank=True)
    # Users and settings are for administrators' eyes.
    restricted = models.BooleanField(default=False)
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]


class Change(models.Model):
    """What an action did to one record."""

    class Verb(models.TextChoices):
        ADDED = "added", _("added")
        CHANGED = "changed", _("changed")
        REMOVED = "removed", _("deleted or withdrawn")

    action = models.ForeignKey(Action, models.CASCADE, related_name="changes")
    verb = models.CharField(max_length=10, choices=Verb)
    model = models.CharField(max_length=60)
    name = models.CharField(max_length=200, blank=True)
    # The record on whose page it shows: for terms their contract, for a rate its tariff.
    about = models.CharField(max_length=80, db_index=True)
    url = models.CharField(max_length=200, blank=True)
    # Triples of dumped messages: the label, the old value and the new.
    values = models.JSONField(default=list)
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]


class LinkRequest(models.Model):
    """When a link for setting a password was last asked for, so that nobody can flood a user's mailbox."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="+")
    at = models.DateTimeField()


class Submission(models.Model):
    """A form that was sent lately, kept so that a repeat of it does nothing."""

    key = models.CharField(max_length=64, unique=True)
    at = models.DateTimeField(default=timezone.now, db_index=True)
    # Where it led. Empty while it is being handled.
    led_to = models.TextField(blank=True)
    # Of its fields alone, once they are saved.
    content = models.CharField(max_length=64, blank=True, db_index=True)
