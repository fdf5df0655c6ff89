"""The ledger. Entries are the truth; balances, open items and clearings follow from them."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Document
from common.fields import MoneyField
from customers.models import Customer


class Policy(models.Model):
    """The operator's choices about accounts. There is at most one row."""

    show_arrears = models.BooleanField(
        _("show arrears on invoices"), default=True, help_text=_("Switch it off if payments are booked elsewhere.")
    )
    collection_prefix = models.CharField(
        _("prefix of collection accounts"),
        max_length=30,
        blank=True,
        help_text=_(
            "The digits that the bank gave for mass payments, without the two check digits. "
            "With it, each customer gets an account of their own with their next invoice."
        ),
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_payments_policy")]

    def __str__(self) -> str:
        return self.collection_prefix

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)


class Account(models.Model):
    """It is the payer's, where someone pays for another. It exists from its first use."""

    customer = models.OneToOneField(
        Customer, models.CASCADE, verbose_name=_("customer"), primary_key=True, related_name="account"
    )
    # The sum of the entries. Positive is owed to the operator.
    balance = MoneyField(_("balance"), default=0)
    refund_asked = models.BooleanField(_("refund asked for"), default=False)
    # 26 digits.
    collection_account = models.CharField(
        _("collection account"),
        max_length=40,
        blank=True,
        help_text=_("Printed on this customer's invoices in place of the operator's account."),
    )

    class Meta:
        verbose_name, verbose_name_plural = _("account"), _("accounts")
        constraints = [
            models.UniqueConstraint(
                fields=["collection_account"], condition=~models.Q(collection_account=""), name="one_owner_an_account"
            )
        ]

    def __str__(self) -> str:
        return str(self.customer)

    def get_absolute_url(self) -> str:
        return reverse("payments:account", args=[self.pk])


class Entry(models.Model):
    """Database triggers keep it from changing. A mistake is mended by a reversal."""

    class Kind(models.TextChoices):
        OPENING = "opening", _("opening balance")
        DOCUMENT = "document", _("document")
        PAYMENT = "payment", _("payment")
        REFUND = "refund", _("refund")
        WRITE_OFF = "write_off", _("write-off")
        REVERSAL = "reversal", _("reversal")

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="entries")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind.choices)
    day = models.DateField(_("date"), db_index=True)
    # Of a payment or a refund: the day when the money moved. It is earlier than `day` if that was booked anew.
    due_date = models.DateField(_("due date"))
    # Positive is owed to the operator, so a payment is negative.
    amount = MoneyField(_("amount"))
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="entry")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    cash = models.BooleanField(_("in cash"), default=False)
    # Of an opening balance: the number that its invoice had in the earlier system.
    reference = models.CharField(_("earlier number"), max_length=80, blank=True)
    note = models.CharField(_("description"), max_length=250, blank=True)
    # The page of what it comes from. Such an entry is reversed only there.
    origin = models.CharField(max_length=100, blank=True)
    entered_at = models.DateTimeField(_("entered"), default=timezone.now)
    entered_by = models.CharField(_("entered by"), max_length=150, blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("entry"), _("entries")
        ordering = ["day", "pk"]
        indexes = [models.Index(fields=["kind", "day"], name="entry_by_kind")]

    def __str__(self) -> str:
        if self.document:
            return self.document.number
        return self.reference or f"{self.get_kind_display()} {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("payments:entry", args=[self.pk])


class Purpose(models.Model):
    """An entry names what it is meant for. Its purposes are in the order in which it named them."""

    entry = models.ForeignKey(Entry, models.CASCADE, related_name="purposes")
    target = models.ForeignKey(Entry, models.CASCADE, related_name="+")
    # So much of the target was written off, and came back because of this entry.
    revived = MoneyField(default=0)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.entry} {self.target}"


class OpenItem(models.Model):
    """What is left of an entry: unpaid if positive, overpaid if negative. The row goes when nothing is."""

    entry = models.OneToOneField(Entry, models.CASCADE, primary_key=True, related_name="open")
    customer = models.ForeignKey(Customer, models.CASCADE, verbose_name=_("customer"), related_name="open_items")
    due_date = models.DateField(_("due date"), db_index=True)
    left = MoneyField(_("left"))

    class Meta:
        ordering = ["due_date", "pk"]

    def __str__(self) -> str:
        return str(self.entry)


class Clearing(models.Model):
    """So much of a debt was met by a payment or another credit."""

    debit = models.ForeignKey(Entry, models.CASCADE, related_name="met_by")
    credit = models.ForeignKey(Entry, models.CASCADE, related_name="meets")
    amount = MoneyField(_("amount"))
    # The later of the two entries' days.
    day = models.DateField(_("date"), db_index=True)

    class Meta:
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return f"{self.debit} {self.amount}"
