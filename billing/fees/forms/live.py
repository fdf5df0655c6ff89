"""A form that is built question by question, and works out its result from whatever has been typed so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.utils import ErrorDict
from django.utils import timezone
from django.utils.html import escape
from django.utils.text import capfirst

from billing.fees.proposal import Proposal
from billing.invoices import documents, sheets
from common import doubts, magnitudes
from common.display import say
from common.fields import NumberInput
from common.numbers import money
from common.periods import YEARS
from common.text import Refusal, Text, Value, joined, text

# What the page itself sends.
_OWN = ("csrfmiddlewaretoken", "token", "seen", "shapes", "confirm", doubts.ANSWER)
_MOST_ZL = 10**10
_USUAL_COUNT = 9


@dataclass
class Section:
    key: str
    title: Value
    fields: list[forms.BoundField] = field(default_factory=list)

    @property
    def shape(self) -> str:
        """Changes when the section has to be drawn again; never with what is typed in it."""
        drawn = [(each.name, each.label, each.help_text, getattr(each.field, "choices", ())) for each in self.fields]
        return sheets.digest(repr(drawn))[:8]


class LiveForm(forms.Form):
    """`questions` calls the asking methods, each of which adds a field and returns its answer, or None.

    Its doubts are heard only when it is confirmed, since the form is then built again while the page listens.
    """

    use_required_attribute = False
    # The keys and titles of the sections, in order. One without fields is not shown.
    outline: tuple[tuple[str, Value], ...] = ()

    def __init__(self, data: Mapping[str, str]) -> None:
        self.typed = {name: value for name, value in data.items() if name not in _OWN}
        super().__init__(self.typed)
        # Faults are listed beside the result, so that a field is never redrawn while someone types in it.
        self._errors = ErrorDict()
        self.sections = {key: Section(key, title) for key, title in self.outline}
        self.section = self.outline[0][0]
        self.missing: list[forms.BoundField] = []
        self.faults: list[tuple[forms.BoundField | None, str]] = []
        # What is lacking, where that is no single field.
        self.awaited: Text | None = None
        self.facts: list[list[Any]] = []
        self.proposal: Proposal | None = None
        try:
            self.questions()
            if not (self.missing or self.faults or self.awaited):
                proposal = self.propose()
                _check_size(proposal)
                documents.check_not_far_ahead(proposal.issue_date)
                self.seen, self.proposal = proposal.fingerprint, proposal
        except Refusal as refusal:
            self.faults += [(None, say(reason)) for reason in refusal.reasons]

    def questions(self) -> None:
        raise NotImplementedError

    def propose(self) -> Proposal:
        """Called only when every answer is there and can be read."""
        raise NotImplementedError

    def result(self) -> Proposal:
        if self.proposal is None:
            named = [f"{each.label}: {fault}" if each else fault for each, fault in self.faults]
            lacking = [text("This calculation needs: {name}.", name=str(each.label)) for each in self.missing]
            raise Refusal(*(joined([fault]) for fault in named), *lacking, *filter(None, [self.awaited]))
        return self.proposal

    def unasked(self) -> list[tuple[str, str]]:
        """Answers to questions that are not asked at the moment. The page keeps them in case they are again."""
        return [(name, value) for name, value in self.typed.items() if value and name not in self.fields]

    def note(self, label: Value, value: Value) -> None:
        """A fact that is stored with the fee and printed on its documents."""
        self.facts.append([joined([label]).dump(), joined([value]).dump()])

    def ask(
        self,
        name: str,
        asked: forms.Field,
        label: Value,
        *,
        hint: Value = "",
        fact: bool = True,
        wide: bool = False,
        beneath: bool = False,
    ) -> Any:
        """A field `beneath` belongs to the ticked item above it."""
        asked.label, asked.help_text = capfirst(say(label)), escape(say(hint))
        asked.wide, asked.beneath = wide, beneath  # type: ignore[attr-defined]
        self.fields[name] = asked
        bound = self[name]
        self.sections[self.section].fields.append(bound)
        try:
            value = asked.clean(bound.data)
        except ValidationError as error:
            if getattr(error, "code", "") == "required":
                self.missing.append(bound)
            else:
                self.faults += [(bound, message) for message in error.messages]
            return None
        if fact and value not in (None, ""):
            self.note(label, value)
        return value

    def choice(
        self, name: str, label: Value, options: Mapping[str, Value], *, default: str = "", fact: bool = True, **how: Any
    ) -> Any:
        """An answer that is no longer on offer gives way to the default. A choice of one is no question."""
        if len(options) == 1:
            chosen = next(iter(options))
        else:
            if self.typed.get(name) not in options:
                self.typed[name] = default if default in options else ""
            blank = [] if default in options or "" in options else [("", "–")]
            listed = blank + [(code, capfirst(say(each))) for code, each in options.items()]
            chosen = self.ask(
                name, forms.ChoiceField(choices=listed, required="" not in options), label, fact=False, **how
            )
        if fact and chosen:
            self.note(label, options[chosen])
        return chosen

    def tick(self, name: str, label: Value, **how: Any) -> bool:
        return bool(self.ask(name, forms.BooleanField(required=False), label, fact=False, wide=True, **how))

    def number(
        self,
        name: str,
        label: Value,
        *,
        places: int = 3,
        zero: bool = False,
        required: bool = True,
        usual: tuple[int, int] | None = None,
        expected: Decimal | int | None = None,
        **how: Any,
    ) -> Any:
        """A figure outside `usual`, or far from `expected`, is asked about."""
        least = Decimal(0) if zero else Decimal(1).scaleb(-places)
        asked = NumberInput(min_value=least, max_value=Decimal(999_999_999), decimal_places=places, required=required)
        value = self.ask(name, asked, label, **how | {"fact": False})
        if value is not None and places == 2:
            value = money(value)
        if usual:
            magnitudes.usual(label, value, *usual)
        magnitudes.near(label, value, expected)
        if value is not None and how.get("fact", True):
            self.note(label, value)
        return value

    def stored_number(self, name: str, label: Value, stored: Decimal | None) -> Any:
        """What is stored is offered and not filled in, or it would outlive a change of the contract."""
        if stored is None:
            return self.number(name, label)
        hint = text("Empty takes {value}, from the delivery point.", value=stored)
        value = self.number(name, label, required=False, hint=hint, fact=False, expected=stored) or stored
        self.note(label, value)
        return value

    def count(self, name: str, label: Value, **how: Any) -> Any:
        self.typed.setdefault(name, "1")
        value = self.ask(name, forms.IntegerField(min_value=1, max_value=1000), label, fact=False, **how)
        magnitudes.usual(label, value, 1, _USUAL_COUNT)
        return value

    def day(self, name: str, label: Value, *, today: bool = True, required: bool = True, **how: Any) -> Any:
        if today:
            self.typed.setdefault(name, timezone.localdate().isoformat())
        widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
        return self.ask(name, forms.DateField(widget=widget, validators=[_plausible], required=required), label, **how)

    def words(
        self,
        name: str,
        label: Value,
        most: int,
        *,
        required: bool = False,
        read: Callable[[str], str] = str,
        **how: Any,
    ) -> str:
        """`read` is one of the readers that the imports use."""
        typed = self.ask(name, forms.CharField(max_length=most, required=required), label, **how)
        try:
            return read(typed) if typed else ""
        except Refusal as refusal:
            self.refuse(name, *refusal.reasons)
            return ""

    def refuse(self, name: str, *reasons: Text) -> None:
        self.faults += [(self[name], say(reason)) for reason in reasons]


def _check_size(proposal: Proposal) -> None:
    if proposal.fee.net >= _MOST_ZL:
        raise Refusal(text("A fee of {fee} zł cannot be right. Check the figures.", fee=proposal.fee.net))


def _plausible(day: date) -> None:
    if day.year not in YEARS:
        raise ValidationError(say(text("The year {year} cannot be right.", year=str(day.year))))
