"""What an earlier system billed for a month, to compare with ours."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.fields import ExactField, MoneyField


class ParallelRun(models.Model):
    """It has a month and no run, so that it outlasts a run that is deleted."""

    class By(models.TextChoices):
        CONTRACT = "contract", _("contract number")
        PPE = "ppe", "PPE"
        CUSTOMER = "customer", _("customer code")

    month = models.DateField(unique=True)
    by = models.CharField(max_length=10, choices=By.choices)
    file_name = models.CharField(max_length=200, blank=True)
    loaded_at = models.DateTimeField(default=timezone.now)
    loaded_by = models.CharField(max_length=150, blank=True)

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("review:parallel", args=[str(self)])


class EarlierTotal(models.Model):
    """The sum of the file's rows with one code. The code stays text, since it may name nothing of ours."""

    run = models.ForeignKey(ParallelRun, models.CASCADE, related_name="totals")
    code = models.CharField(max_length=100)
    name = models.CharField(max_length=500, blank=True)
    rows = models.PositiveIntegerField()
    net = MoneyField(null=True)
    gross = MoneyField(null=True)
    kwh = ExactField(max_digits=15, decimal_places=3, null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "code"], name="one_earlier_total_for_a_code")]

    def __str__(self) -> str:
        return self.code
