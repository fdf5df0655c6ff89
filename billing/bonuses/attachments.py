"""Files that come with a complaint."""

from collections.abc import Sequence
from uuid import uuid4

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from billing.bonuses import complaints
from billing.bonuses.models import Attachment, Complaint
from common.text import Refusal, text

LARGEST_MB = 10
MOST = 20


def add(complaint: Complaint, files: Sequence[UploadedFile]) -> None:
    """Checks all before it stores any."""
    if complaint.attachments.count() + len(files) > MOST:
        raise Refusal(text("A complaint can have at most {most} attachments.", most=MOST))
    for file in files:
        if (file.size or 0) > LARGEST_MB * 2**20:
            raise Refusal(text("{name} is larger than {limit} MB.", name=file.name or "", limit=LARGEST_MB))
    for file in files:
        attachment = Attachment(complaint=complaint, name=file.name or "", size=file.size or 0)
        attachment.file.save(f"complaints/{uuid4().hex}", file)


@transaction.atomic
def remove(attachment: Attachment) -> None:
    complaints.unanswered(attachment.complaint)
    attachment.delete()
    attachment.file.delete(save=False)
