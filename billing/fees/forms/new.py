"""What every new fee asks: who pays, the day, the tariff, and how it is settled."""

from datetime import date
from typing import Any

from django.urls import reverse
from django.utils import timezone

from billing.fees import supply
from billing.fees.forms.live import LiveForm
from billing.fees.models import Fee
from billing.fees.proposal import INVOICE, NEXT, QUOTE, Proposal
from billing.invoices import extras
from billing.rating.fees.base import Request, total
from billing.rating.fees.group_rates import refusing
from billing.rating.inputs import Law
from billing.rating.lines import Line
from common import dating, doubts
from common.forms import CodeField
from common.text import Refusal, Text, Value, text
from customers import identifiers
from customers.models import Contract, Customer, Terms
from customers.screens.forms import customer_field
from tariffs import groups, models, store
from tariffs.spec import Tariff

WHO: tuple[tuple[str, Value], ...] = (
    ("who", ""),
    ("person", text("Name and address")),
    ("where", text("Place and tariff")),
)
SETTLING = (("settling", text("Document")),)
VOLTAGES = {"nN": text("low voltage (nN)"), "SN": text("medium voltage (SN)")}
_WHOM = {
    "contract": text("a customer's contract"),
    "customer": text("a known customer, without a contract"),
    "new": text("someone who is not a customer yet"),
}


class NewFeeForm(LiveForm):
    """A subclass asks its own questions in `details`, and prices the answers in `calculate`."""

    kind: str
    day_label: Text
    reference_label = text("Order number")
    usual_whom = "contract"
    way_hint: Value = ""

    contract: Contract | None = None
    terms: Terms | None = None
    tariff: Tariff
    when: date

    def details(self) -> None:
        raise NotImplementedError

    def calculate(self) -> tuple[Request, list[Line]]:
        raise NotImplementedError

    def ways(self) -> dict[str, Text]:
        """The first is the usual one."""
        ways = {INVOICE: text("an invoice of its own")}
        return ways | ({NEXT: text("a line on the next invoice")} if self.has_next_invoice else {})

    def vat(self) -> dict[str, Any]:
        """The fee's fields on VAT, where they are not the usual."""
        return {}

    @property
    def has_next_invoice(self) -> bool:
        return self.contract is not None and extras.has_next_invoice(self.contract)

    @property
    def contract_voltage(self) -> str:
        terms = self.terms
        if terms is None:
            return ""
        return terms.voltage or (
            groups.usual_voltage(self.tariff, terms.group) if terms.group in self.tariff.groups else ""
        )

    def questions(self) -> None:
        self.law = Law(store.active(), store.national())
        whom = self.choice("whom", text("For"), _WHOM, default=self.usual_whom, fact=False, wide=True)
        self.customer = self._customer(whom)
        self.section = "who"
        self.when = self.day("day", self.day_label)
        self.reference = self.words("reference", self.reference_label, 100)
        self.section, self.place = "where", ""
        if whom != "contract":
            self.place = self.words("place", text("Address of the site"), 250, wide=True)
        if not (tariff := self.when and self._tariff(whom)):
            return
        self.tariff = tariff
        self.details()
        self.section, ways = "settling", self.ways()
        usual, hint = next(iter(ways)), self.way_hint
        self.way = self.choice("way", text("Settled by"), ways, default=usual, fact=False, hint=hint, wide=bool(hint))
        self.issue_date = timezone.localdate()
        if self.way != NEXT:
            self.issue_date = self.day("issue_date", text("Issue date"), fact=False)

    def propose(self) -> Proposal:
        if self.way != QUOTE and self.when > self.issue_date:
            raise Refusal(text("A document cannot be issued before {day}, the day that it is for.", day=self.when))
        if self.way == QUOTE and self.when > timezone.localdate():
            doubts.ask(text("The quote is for {day}, which is in the future. Check the date.", day=self.when))
        else:
            dating.happened(self.day_label, self.when)
        request, lines = self.calculate()
        fee = Fee(
            kind=self.kind,
            customer=self.customer,
            contract=self.contract,
            tariff=models.Tariff.objects.get(code=self.tariff.id),
            day=self.when,
            place=self.place,
            reference=self.reference,
            request=request.model_dump(mode="json"),
            facts=self.facts,
            lines=[line.dump() for line in lines],
            net=total(lines),
            **self.vat(),
        )
        return Proposal(fee, self.way, self.issue_date, lines)

    def _customer(self, whom: str) -> Any:
        if whom == "contract":
            contracts = Contract.objects.select_related("customer", "payer", "point")
            asked = CodeField(contracts, "number", reverse("fees:suggest_contracts"))
            hint = text("Type a number, a name or a PPE.")
            self.contract = self.ask("contract", asked, text("Contract"), hint=hint, fact=False, wide=True)
            return self.contract and self.contract.customer
        if whom == "customer":
            hint = text("Type a number or a name.")
            return self.ask("customer", customer_field(""), text("Customer"), hint=hint, fact=False, wide=True)
        self.section = "person"
        needed: dict[str, Any] = {"required": True, "fact": False}
        person = Customer(
            name=self.words("name", text("Name of the person or company"), 250, wide=True, **needed),
            street=self.words("street", text("Street and number"), 200, **needed),
            postal_code=self.words("postal_code", text("Postal code"), 12, read=identifiers.postal_code, **needed),
            city=self.words("city", text("Town"), 100, **needed),
            nip=self.words("nip", "NIP", 20, read=identifiers.nip, fact=False, hint=text("Empty for a consumer.")),
            email=self.words("email", text("Email address"), 500, read=identifiers.emails, fact=False),
        )
        if person.nip and (twin := Customer.objects.filter(nip=person.nip).first()):
            self.refuse("nip", text("Customer {code}, {name}, already has this NIP.", code=twin.code, name=twin.name))
        return person

    def _tariff(self, whom: str) -> Tariff | None:
        if whom == "contract":
            if self.contract is None:
                return None
            self.terms = supply.terms_on(self.contract, self.when)
            with refusing():
                return self.law.tariff_on(self.terms.tariff.code, self.when)
        valid: dict[str, Value] = {
            code: each.name for code, each in self.law.tariffs.items() if self.when in each.validity
        }
        if not valid:
            raise Refusal(text("No active tariff covers {day}.", day=self.when))
        if not (code := self.choice("tariff", text("Tariff"), valid, fact=False, wide=True)):
            return None
        with refusing():
            return self.law.tariff_on(code, self.when)
