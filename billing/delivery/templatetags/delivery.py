import re

from django import template
from django.utils.html import format_html

from billing.delivery import bank, outbox
from billing.delivery.models import Mail
from billing.invoices.models import Document

register = template.Library()
register.simple_tag(outbox.in_use, name="outbox_in_use")
register.filter(bank.lacks_ksef_number)


@register.filter
def transfer_title(document: Document) -> str:
    return bank.transfer_title([document])


@register.filter
def only_kept(mail: Mail) -> bool:
    return mail.state == Mail.State.SENT and mail.error == outbox.ONLY_KEPT.dump()


@register.filter
def firm(name: str) -> str:
    """A name whose “sp. z o.o.” is never broken between lines."""
    if found := re.fullmatch(r"(.+ )(sp\. z o\. ?o\.)", name, re.IGNORECASE):
        return format_html('{}<span class="whole">{}</span>', *found.groups())
    return name
