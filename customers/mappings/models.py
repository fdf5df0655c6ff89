from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

UNITS = [("kWh", "kWh, kvarh"), ("Wh", "Wh, varh"), ("MWh", "MWh, Mvarh"), ("kW", _("mean power, kW or kvar"))]
STAMPS = [("start", _("the interval's start")), ("end", _("the interval's end"))]
CLOCKS = [("local", _("official time")), ("winter", _("winter time all year")), ("utc", "UTC")]
MINUTES = [(15, _("15 minutes")), (60, _("60 minutes"))]


def letter(place: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


class Mapping(models.Model):
    """How to read load profiles from a table in a layout that is not built in."""

    name = models.CharField(_("name"), max_length=80, unique=True)
    # The titles by which a file is recognised. Empty for files without a header.
    header = models.JSONField(default=list)
    # The place of `start`, maybe of `ppe` and `time`, and either of channels by their names or of `kind` and `value`.
    columns = models.JSONField(default=dict)
    # The channel of each text in the column `kind`. An empty one leaves its rows out.
    kinds = models.JSONField(default=dict)
    unit = models.CharField(_("unit"), max_length=3, choices=UNITS)
    stamp = models.CharField(_("the time marks"), max_length=5, choices=STAMPS)
    clock = models.CharField(_("clock"), max_length=6, choices=CLOCKS, default="local")
    minutes = models.PositiveSmallIntegerField(_("interval"), choices=MINUTES, null=True, blank=True)
    saved_at = models.DateTimeField(_("saved"), default=timezone.now, editable=False)
    saved_by = models.CharField(_("saved by"), max_length=150, blank=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("column mapping"), _("column mappings")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("mappings:mapping", args=[self.pk])

    def title(self, place: int) -> str:
        return (self.header[place] if self.header else "") or letter(place)
