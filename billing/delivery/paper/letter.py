"""An issued letter on the operator's paper. It reads only the snapshot."""

from django.template.loader import render_to_string
from django.utils import translation

from billing.delivery import naming
from billing.invoices.models import Document


def html(document: Document) -> str:
    with translation.override("pl"):
        context = {**document.parties, "document": document, "title": naming.title(document)}
        return render_to_string("delivery/letter.html", context)
