from django.db import models
from django.urls import reverse
from django.utils import timezone

from billing.delivery.ksef.models import EInvoice


class NumberImport(models.Model):
    """Files with KSeF numbers that were read together. It is only a preview until it is stored."""

    title = models.CharField(max_length=200)
    read_at = models.DateTimeField(default=timezone.now)
    stored_at = models.DateTimeField(null=True)
    stored_by = models.CharField(max_length=150, blank=True)
    # How many of its invoices had all that the files say.
    unchanged = models.PositiveIntegerField(default=0)
    # Dumped `Text`s.
    warnings = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("by_hand:import", args=[self.pk])


class Receipt(models.Model):
    """A UPO, byte for byte. A session's receipt covers many invoices and is signed as a whole, so it is kept once."""

    source = models.ForeignKey(NumberImport, models.CASCADE, related_name="receipts")
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"UPO {self.pk}"


class ImportedNumber(models.Model):
    """What an import says of one invoice."""

    source = models.ForeignKey(NumberImport, models.CASCADE, related_name="numbers")
    einvoice = models.ForeignKey(EInvoice, models.PROTECT, related_name="+")
    ksef_number = models.CharField(max_length=36)
    # False if the invoice had the number already, and gets only its receipt.
    is_new = models.BooleanField(default=True)
    receipt = models.ForeignKey(Receipt, models.CASCADE, null=True, related_name="numbers")
    # The hash of the XML that KSeF got. Only a receipt tells it.
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.ksef_number

    @property
    def is_for_other_xml(self) -> bool:
        return bool(self.sha256) and not self.einvoice.is_ours(self.sha256)

    @classmethod
    def receipted(cls) -> "models.QuerySet[ImportedNumber]":
        """The stored ones with a receipt, for as long as their invoices keep those numbers."""
        return cls.objects.filter(
            receipt__isnull=False, source__stored_at__isnull=False, ksef_number=models.F("einvoice__ksef_number")
        )

    @classmethod
    def hash_in_ksef(cls, einvoice: EInvoice) -> str:
        """The hash by which KSeF verifies a numbered invoice. It is empty if that hash is not known."""
        if einvoice.entered_by and (row := cls.receipted().filter(einvoice=einvoice).first()):
            return row.sha256
        # A number entered after a rejection belongs to other XML than ours.
        return einvoice.sha256 if einvoice.code is None else ""
