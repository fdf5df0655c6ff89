"""Changing a saved mapping."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from common import doubts
from common.text import Refusal, Text, text
from customers.mappings.models import Mapping
from customers.uploads import deciding
from customers.uploads.models import Upload


@transaction.atomic
def save(mapping: Mapping, changes: Sequence[Text], user: str) -> None:
    """Storing reads the files again, so a preview that was made with the old settings is made anew."""
    layout = text("the mapping “{name}”", name=Mapping.objects.get(pk=mapping.pk).name).dump()
    pending = Upload.objects.filter(kind=Upload.Kind.PROFILES, state__in=[Upload.State.PREVIEWED, Upload.State.STORING])
    own = [upload for upload in pending.select_for_update() if layout in upload.summary.get("layouts", ())]
    if any(upload.state == Upload.State.STORING for upload in own):
        raise Refusal(text("An import is being stored with this mapping. Try again when it is done."))
    for change in changes:
        doubts.ask(change)
    if changes:
        doubts.ask(text("What was imported with this mapping stays as it is. To mend it, import those files again."))
    mapping.saved_at, mapping.saved_by = timezone.now(), user
    mapping.save()
    for upload in own:
        deciding.read_again(upload.pk, kind=upload.kind, ppe=upload.ppe, mapping=upload.mapping)
