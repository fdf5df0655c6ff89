"""How far a run has come."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, Sum

from billing.invoices.models import Document, Draft, Run
from billing.invoices.review import joint
from billing.invoices.signals import later_steps

State = Draft.State


@dataclass
class Progress:
    states: dict[str, int] = field(default_factory=dict)
    held: int = 0
    warned: int = 0
    # Drafts that are ready and not held back, and those of them with warnings.
    to_issue: int = 0
    warned_to_issue: int = 0
    invoices_to_issue: int = 0
    invoices_issued: int = 0
    gross_to_issue: Decimal = Decimal(0)
    gross_issued: Decimal = Decimal(0)
    later_done: int = 0
    later_total: int = 0

    @property
    def total(self) -> int:
        return sum(self.states.values())

    @property
    def stopped(self) -> int:
        return self.states[State.PARKED] + self.states[State.BEHIND]

    @property
    def stage(self) -> str:
        """What the workers are busy with, if anything."""
        if self.states[State.WAITING]:
            return "drafting"
        if self.states[State.APPROVED]:
            return "issuing"
        return "delivering" if self.later_done < self.later_total else ""

    @property
    def bar(self) -> tuple[int, int]:
        if self.stage == "drafting":
            return self.total - self.states[State.WAITING], self.total
        if self.stage == "issuing":
            return self.states[State.ISSUED], self.states[State.ISSUED] + self.states[State.APPROVED]
        return self.later_done, self.later_total


def of(run: Run) -> Progress:
    ready = Q(state=State.READY)
    found = run.drafts.aggregate(
        **{f"is_{state}": Count("pk", filter=Q(state=state)) for state in State.values},
        on_hold=Count("pk", filter=ready & Q(held=True)),
        warned=Count("pk", filter=ready & Q(warnings__gt=0)),
        warned_to_issue=Count("pk", filter=ready & Q(held=False, warnings__gt=0)),
        to_issue=Sum("gross", filter=ready & Q(held=False)),
    )
    to_issue = found[f"is_{State.READY}"] - found["on_hold"]
    # The page is polled while drafts are being made, and their sum says nothing yet.
    settled = to_issue and not found[f"is_{State.WAITING}"]
    fewer, gained = joint.effect(run.drafts.filter(ready, held=False)) if settled else (0, Decimal(0))
    issued = run.documents.aggregate(total=Sum("gross"), invoices=Count("pk", filter=Q(kind=Document.Kind.INVOICE)))
    later: list[Any] = [answer for _, answer in later_steps.send(None, run=run)]
    return Progress(
        states={state: found[f"is_{state}"] for state in State.values},
        held=found["on_hold"],
        warned=found["warned"],
        to_issue=to_issue,
        warned_to_issue=found["warned_to_issue"],
        invoices_to_issue=to_issue - fewer,
        invoices_issued=issued["invoices"],
        gross_to_issue=(found["to_issue"] or Decimal(0)) + gained,
        gross_issued=issued["total"] or Decimal(0),
        later_done=sum(done for done, _ in later),
        later_total=sum(total for _, total in later),
    )
