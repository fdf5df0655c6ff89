from datetime import date

from billing.fees.models import Fee, Paper
from billing.invoices import verifying
from config.demo import data


def test_the_demonstration_has_fees_of_every_kind(installed, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: date(2026, 5, 10))
    data.build()
    assert set(Fee.objects.values_list("kind", flat=True)) == set(Fee.Kind.values)
    assert set(Paper.objects.values_list("role", flat=True)) == set(Paper.Role.values)
    assert list(verifying.faults()) == []
