"""Keeps a fee in step with its documents, which can be corrected to zero and issued anew from their own pages."""

from typing import Any

from billing.fees.models import Fee, Paper
from billing.invoices.models import Document
from common.text import Refusal, joined, text


def documents_issued(documents: list[Document], **_: Any) -> None:
    """Runs inside the issuing transaction, so a refusal takes the document back."""
    for document in documents:
        if not (mark := document.content.get("fee")):
            continue
        if not document.corrects_id:
            Paper.objects.create(fee_id=mark["id"], document=document, role=mark["role"])
        elif any(part.sheet.get("cancelled") for part in document.parts.all()):
            Paper.objects.filter(document=document.corrects_id).update(cancelled=True)
        else:
            continue
        _check(Fee.objects.get(pk=mark["id"]), document)


def _check(fee: Fee, document: Document) -> None:
    charges, advances = fee.standing(Paper.Role.CHARGE), fee.standing(Paper.Role.ADVANCE)
    if fee.withdrawn_at:
        raise Refusal(text("The fee behind this document has been withdrawn."))
    if not charges:
        if not document.corrects_id and fee.advanced() > fee.net:
            raise Refusal(text("Together, the advances cannot exceed the fee of {fee} zł.", fee=fee.net))
        return
    first = charges[0]
    if len(charges) > 1:
        raise Refusal(text("This fee is already charged on {number}.", number=first.number))
    if first == document and first.content.get("fee_net", f"{fee.net:f}") != f"{fee.net:f}":
        raise Refusal(text("The fee has been worked out again since. Issue the final invoice from its page."))
    if set(first.content.get("settles", ())) == {each.pk for each in advances}:
        return
    if first == document:
        numbers = joined([each.number for each in advances] or ["–"])
        raise Refusal(
            text("The advances are now: {numbers}. Issue the final invoice from the fee's page.", numbers=numbers)
        )
    raise Refusal(text("Invoice {number} has settled the advances. Correct it to zero first.", number=first.number))
