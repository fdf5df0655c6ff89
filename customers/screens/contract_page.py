from functools import cached_property

from django.shortcuts import get_object_or_404

from common.views import FormPage
from customers.models import Contract


class ContractPage(FormPage):
    """A form about the contract in the address."""

    @cached_property
    def contract(self) -> Contract:
        return get_object_or_404(Contract, pk=self.kwargs["pk"])

    @property
    def subject(self) -> str:
        return f"{self.contract} · {self.contract.customer}"

    def back(self) -> str:
        return self.contract.get_absolute_url()
