from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.payments.models import Entry
from common import display
from common.fields import MoneyField
from customers.models import Customer


class Format(models.TextChoices):
    MT940 = "mt940", "MT940"
    MT942 = "mt942", "MT942"
    CAMT = "camt", "camt.053"
    TABLE = "table", "CSV/XLSX"
    CAMT052 = "c052", "camt.052"
    CAMT054 = "c054", "camt.054"
    ELIXIR = "elix", "Elixir"
    XML = "xml", "XML"
    PEKAO = "pekao", "Pekao"


# Reports from before the day's end, which its statement repeats.
INTERIM = (Format.MT942, Format.CAMT052, Format.CAMT054)


class Statement(models.Model):
    file_name = models.CharField(_("file"), max_length=250)
    format = models.CharField(_("format"), max_length=5, choices=Format.choices)
    # Empty where a table does not name it.
    account = models.CharField(_("bank account"), max_length=40, blank=True)
    number = models.CharField(_("number"), max_length=40, blank=True)
    first = models.DateField(_("from"))
    last = models.DateField(_("to"), db_index=True)
    opening = MoneyField(_("opening balance"), null=True)
    closing = MoneyField(_("closing balance"), null=True)
    # Of what was read, so that the same statement in another encoding is known too.
    digest = models.CharField(max_length=64, unique=True)
    added = models.PositiveIntegerField(_("new transfers"), default=0)
    known = models.PositiveIntegerField(_("imported before"), default=0)
    imported_at = models.DateTimeField(_("imported"), default=timezone.now)
    imported_by = models.CharField(_("imported by"), max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("bank statement"), _("bank statements")
        ordering = ["-last", "-pk"]

    def __str__(self) -> str:
        return f"{self.number or self.file_name}, {display.day(self.last)}"

    def get_absolute_url(self) -> str:
        return reverse("bank:statement", args=[self.pk])


class Transfer(models.Model):
    """One movement on the operator's account, however many statements list it."""

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("transfer", "waiting")
        MATCHED = "matched", pgettext_lazy("transfer", "booked")
        ASIDE = "aside", pgettext_lazy("transfer", "set aside")
        # With its reversal, before it was booked.
        CANCELLED = "cancelled", pgettext_lazy("transfer", "cancelled out")

    statements = models.ManyToManyField(Statement, related_name="transfers")
    format = models.CharField(max_length=5, choices=Format.choices)
    account = models.CharField(_("operator's account"), max_length=40, blank=True)
    day = models.DateField(_("date"), db_index=True)
    value_day = models.DateField(_("value date"))
    # Positive is money received.
    amount = MoneyField(_("amount"), db_index=True)
    name = models.CharField(_("counterparty"), max_length=250, blank=True)
    other_account = models.CharField(_("counterparty's account"), max_length=40, blank=True, db_index=True)
    # The account that it was paid to, or that account's last digits.
    collection = models.CharField(_("collection account"), max_length=40, blank=True)
    title = models.TextField(pgettext_lazy("transfer", "title"), blank=True)
    reference = models.CharField(_("bank's reference"), max_length=80, blank=True)
    # Only a reference that is known to be the same in every statement, and never to repeat.
    lasting_reference = models.CharField(max_length=80, blank=True)
    is_reversal = models.BooleanField(_("reversal"), default=False)
    # Which readers and which mapping gave its title, name and accounts. Empty for release 0.1.0.
    reading = models.CharField(max_length=20, blank=True, default="")

    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.WAITING, db_index=True)
    # A dumped `Text`: why it is in this state.
    reason = models.JSONField(null=True)
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    resembles = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # It is never matched by itself again, once a person has taken a decision back.
    by_hand = models.BooleanField(default=False)
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("transfer"), _("transfers")
        ordering = ["-day", "-pk"]

    def __str__(self) -> str:
        return f"{display.day(self.day)}, {display.number(self.amount)} zł"

    def get_absolute_url(self) -> str:
        return reverse("bank:transfer", args=[self.pk])


class Booking(models.Model):
    """A transfer's entries add up to its amount while it is booked, and otherwise to nothing."""

    entry = models.OneToOneField(Entry, models.PROTECT, primary_key=True, related_name="booking")
    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="bookings")

    def __str__(self) -> str:
        return str(self.entry)


class Candidate(models.Model):
    """A customer whose a waiting transfer may be, as it looked when the transfer was last judged."""

    transfer = models.ForeignKey(Transfer, models.CASCADE, related_name="candidates")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")
    # More than the amount speaks for this one, and less for any other.
    likely = models.BooleanField()

    def __str__(self) -> str:
        return str(self.customer)


class Sender(models.Model):
    """An account that has paid for a customer."""

    account = models.CharField(_("bank account"), max_length=40)
    customer = models.ForeignKey(Customer, models.CASCADE, verbose_name=_("customer"), related_name="+")

    class Meta:
        ordering = ["account", "pk"]
        constraints = [models.UniqueConstraint(fields=["account", "customer"], name="a_sender_is_known_once")]

    def __str__(self) -> str:
        return self.account


class EarlierNumber(models.Model):
    """An index of the ways to type the number that an opening balance had in the earlier system."""

    entry = models.ForeignKey(Entry, models.CASCADE, related_name="+")
    key = models.CharField(max_length=160, db_index=True)
    whole = models.BooleanField()

    def __str__(self) -> str:
        return self.key


class Layout(models.Model):
    """Which column of a bank's table holds what."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    header = models.JSONField()
    signature = models.CharField(max_length=64, unique=True)
    # Each role's place in the header, from 0.
    columns = models.JSONField()
    # A few rows of the file that it was made from, shown when it is edited.
    sample = models.JSONField(default=list)

    class Meta:
        verbose_name, verbose_name_plural = _("column mapping"), _("column mappings")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("bank:layout", args=[self.pk])


class HeldFile(models.Model):
    """An uploaded table, kept while its columns are being mapped."""

    name = models.CharField(max_length=250)
    content = models.BinaryField()
    held_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
