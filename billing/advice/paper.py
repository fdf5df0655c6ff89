"""The advice as a Polish PDF for the customer."""

from django.template.loader import render_to_string
from django.utils import translation

from billing.advice import wording
from billing.advice.study import Study
from billing.invoices.models import Operator
from customers.models import Contract


def pdf(contract: Contract, study: Study, operator: Operator) -> bytes:
    # Imported here because WeasyPrint takes half a second to load, which the page need not pay.
    from billing.delivery.paper import press

    with translation.override("pl"):
        context = wording.context(study) | {"contract": contract, "seller": operator, "font": "Invoice"}
        return press.to_pdf(render_to_string("advice/paper.html", context))
