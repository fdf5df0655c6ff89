from django import template

from billing.delivery.ksef.by_hand import holding
from billing.delivery.ksef.by_hand.models import ImportedNumber
from billing.invoices.models import Document

register = template.Library()
register.filter(holding.is_held)


@register.filter
def has_imported_receipt(document: Document) -> bool:
    return ImportedNumber.receipted().filter(einvoice__document=document).exists()
