"""The email that carries an invoice."""

from email.utils import formataddr

from django.core.mail import EmailMessage
from django.core.mail.message import sanitize_address
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from billing.delivery import naming, pdfs
from billing.delivery.bank import grouped_account
from billing.delivery.models import Mail
from billing.invoices.models import Operator


def compose(mail: Mail, operator: Operator) -> EmailMessage:
    """It comes from the operator's present address, since that is the one the mail server knows."""
    document = mail.document
    seller = document.parties["seller"]
    context = {
        "document": document,
        "title": naming.title(document),
        "amount": abs(document.to_pay),
        "seller": seller,
        "account": grouped_account(seller["account"]),
    }
    with translation.override("pl"):
        body = render_to_string("delivery/mail.txt", context)
    sender, domain = _sender(operator)
    message = EmailMessage(
        subject=_one_line(f"{naming.title(document)} – {seller['name']}"),
        body=body,
        from_email=sender,
        to=mail.addresses,
        headers={"Message-ID": f"<{mail.token.hex}@{domain}>", "Auto-Submitted": "auto-generated"},
    )
    message.attach(pdfs.file_name(document), pdfs.content(document), "application/pdf")
    return message


def trial(operator: Operator, to: str) -> EmailMessage:
    """From the same sender as an invoice, which is what a server may refuse."""
    body = _("If you can read this, Taryfikator can send your invoices.")
    return EmailMessage(_("Test message from Taryfikator"), body, _sender(operator)[0], [to])


def _sender(operator: Operator) -> tuple[str, str]:
    """The From header, and its domain."""
    domain = operator.email.rpartition("@")[2].encode("idna").decode()
    return formataddr((_one_line(operator.name), f"{operator.email.rpartition('@')[0]}@{domain}")), domain


def _one_line(written: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in written).split())


def check(message: EmailMessage) -> None:
    """Raises what sending would raise because of the message itself."""
    if not message.to:
        raise ValueError("no address")
    for address in (message.from_email, *message.to):
        sanitize_address(address, "utf-8").encode("ascii")
    message.message()
