"""Rows that are superseded and never overwritten, so that any past state can be seen and rated again."""

from typing import Any, Self, TypeVar

from django.db import models
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.text import Refusal, text

CURRENT = models.Q(superseded_at=None)
# Sent by a model before `rows` are withdrawn with no successor of their own.
superseding = Signal()


M = TypeVar("M", bound=models.Model)


class Versions(models.QuerySet[M]):
    def current(self) -> Self:
        return self.filter(CURRENT)

    def supersede(self, **marks: object) -> int:
        superseding.send(self.model, rows=self.current())
        return self.current().update(superseded_at=timezone.now(), **marks)


VersionManager = models.Manager.from_queryset(Versions)


class Versioned(models.Model):
    recorded_at = models.DateTimeField(_("recorded"), default=timezone.now, editable=False)
    recorded_by = models.CharField(_("recorded by"), max_length=150, blank=True, editable=False)
    superseded_at = models.DateTimeField(_("superseded"), null=True, editable=False)

    objects = VersionManager()

    class Meta:
        abstract = True

    def stored_version(self) -> Self | None:
        """The locked row that this instance was read from. Refuses if someone has superseded it since."""
        if not self.pk:
            return None
        stored: Any = type(self)._default_manager.select_for_update().filter(CURRENT, pk=self.pk).first()
        if stored is None:
            raise Refusal(text("Someone has changed this in the meantime. Open it again."))
        return stored

    def save_as_successor(self, user: str) -> None:
        """Saves an edited instance as a new row, and leaves the stored one in the history. Needs a transaction."""
        if self.pk:
            type(self)._default_manager.filter(CURRENT, pk=self.pk).update(superseded_at=timezone.now())
        self.predecessor, self.pk, self._state.adding = self.pk, None, True
        self.recorded_at, self.recorded_by, self.superseded_at = timezone.now(), user, None
        self.save()
