"""For each finding, the forms that mend it. Those that save at once come back to where it was shown."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.core import signing
from django.urls import reverse

from billing.invoices import finding_names, remarks
from billing.invoices.models import Check, Part
from billing.rating.plausibility import IMPLAUSIBLE_POWER
from common.findings import Finding
from common.periods import DAY, Period
from common.text import Text, text
from customers.metering import registers
from customers.metering.models import Meter, Reading
from customers.models import Contract
from tariffs.models import Tariff

# Of the finding that the page for confirming it gets in its address.
SALT = "confirm a finding"


@dataclass(frozen=True)
class Remedy:
    label: Text
    url: str


@dataclass(frozen=True)
class Remark:
    """A message for a page. One that is a finding has its name and its remedies."""

    reason: Text
    parks: bool = False
    name: Text | str = ""
    remedies: Sequence[Remedy] = ()


@dataclass(frozen=True)
class _Finding:
    finding: Finding
    contract: Contract
    days: Period
    # The page that shows it.
    back: str

    @property
    def named(self) -> dict[str, Any]:
        return self.finding.reason.values

    def form(self, label: Text, route: str, *args: int, **query: object) -> Remedy:
        query["next"] = self.back
        return Remedy(label, f"{reverse(route, args=args)}?{urlencode(query)}")

    def reading(self, day: date, label: Text | None = None, **query: str) -> Remedy:
        label = label or text("Type the reading of {day}", day=day)
        return self.form(label, "metering:round", ppe=self.contract.point.ppe, day=day, **query)


Offer = Callable[[_Finding], Iterator[Remedy]]


def _opening(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.days.start - DAY)


def _closing(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.days.last)


def _missing(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.named.get("opening", found.days.last))


def _named_day(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.named.get("day", found.days.last))


def _year_old(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.named["day"], register="active_import")


def _stored(found: _Finding) -> Iterator[Remedy]:
    yield found.reading(found.days.last, text("Check the readings"))


def _drop(found: _Finding) -> Iterator[Remedy]:
    named = found.named
    own = Reading.objects.current().filter(meter__point=found.contract.point_id, meter__serial=named.get("meter"))
    for day, value in (("last", "after"), ("first", "before")):
        if day in named and (reading := own.filter(day=named[day], value=named[value]).first()):
            yield found.form(text("Mend the reading of {day}", day=reading.day), "metering:reading_edit", reading.pk)


def _other_causes_of_drop(found: _Finding) -> Iterator[Remedy]:
    named, point = found.named, found.contract.point_id
    first, last = named.get("first", found.days.start - DAY), named.get("last", found.days.last)
    if meter := Meter.objects.filter(point=point, serial=named.get("meter")).first():
        digits = len(str(int(named["before"])))
        if registers.advance(registers.Meter("", digits=digits), named["before"], named["after"]) is not None:
            yield found.form(text("It rolled over: give its digits"), "metering:meter_edit", meter.pk)
        if not meter.removed_on:
            yield found.form(text("Enter the exchange"), "metering:exchange", meter.pk, day=last - DAY)
    # The fall may lie in the past year, outside the days that are billed.
    yield found.form(text("Estimate"), "metering:estimate", point, first=first + DAY, last=last, trouble="faulty")


def _profile(found: _Finding) -> Iterator[Remedy]:
    yield Remedy(text("Import a profile"), f"{reverse('uploads:upload_new')}?kind=profiles")


def _estimate(trouble: str) -> Offer:
    def offer(found: _Finding) -> Iterator[Remedy]:
        days, point = found.days, found.contract.point_id
        yield found.form(
            text("Estimate"), "metering:estimate", point, first=days.start, last=days.last, trouble=trouble
        )

    return offer


def _meter_data(found: _Finding) -> Iterator[Remedy]:
    yield Remedy(text("All meter data"), f"{found.contract.point.get_absolute_url()}#meter-data")


def _power_check(found: _Finding) -> Iterator[Remedy]:
    yield found.form(text("Switch off the power check"), "customers:power_check_edit", found.contract.pk)


def _terms(found: _Finding) -> Iterator[Remedy]:
    for terms in found.contract.terms_within(found.days):
        label = text("Mend the terms from {day}", day=terms.start)
        yield found.form(label, "customers:terms_edit", found.contract.pk, terms.pk)


def _point(found: _Finding) -> Iterator[Remedy]:
    yield found.form(text("Edit the delivery point"), "customers:point_edit", found.contract.point_id)


def _contract(found: _Finding) -> Iterator[Remedy]:
    yield Remedy(text("Open the contract"), found.contract.get_absolute_url())


def _agreed(found: _Finding) -> Iterator[Remedy]:
    month = found.named.get("day", found.days.last)
    yield found.form(text("Enter the agreed energy"), "customers:energy_new", found.contract.pk, month=f"{month:%Y-%m}")


def _behind(found: _Finding) -> Iterator[Remedy]:
    if not found.contract.has_invoices:
        label, eve = text("Was it billed elsewhere? Give the last day"), found.days.last.replace(day=1) - DAY
        yield found.form(label, "customers:handover_edit", found.contract.pk, billed_until=eve)
    yield Remedy(text("Bill the earlier month"), reverse("invoices:run_list"))


def _confirm(found: _Finding) -> Iterator[Remedy]:
    signed = signing.dumps([found.contract.pk, found.finding.dump()], salt=SALT, compress=True)
    yield found.form(text("Confirm that it is right"), "invoices:confirm_power", finding=signed)


def _operator(found: _Finding) -> Iterator[Remedy]:
    yield found.form(text("Edit the operator's details"), "invoices:operator")


def _party(found: _Finding) -> Iterator[Remedy]:
    """Whoever the reason names, or else the contract."""
    parties = (found.contract.customer, found.contract.payer)
    if "operator" in found.named:
        yield from _operator(found)
    elif party := next((each for each in parties if each and each.code == found.named.get("customer")), None):
        yield found.form(text("Edit the customer"), "customers:customer_edit", party.pk)
    else:
        yield from _contract(found)


def _tariffs(found: _Finding) -> Iterator[Remedy]:
    yield Remedy(text("Open the tariffs"), reverse("admin:tariffs_tariff_changelist"))


def _rates(found: _Finding) -> Iterator[Remedy]:
    if tariff := Tariff.objects.filter(code=str(found.named.get("tariff"))).first():
        yield Remedy(text("Open the rate grid"), reverse("admin:tariffs_tariff_grid", args=[tariff.pk]))
    else:
        yield from _tariffs(found)


def _missing_figures(found: _Finding) -> Iterator[Remedy]:
    day = found.named.get("day")
    query = {"year": day.year} if isinstance(day, date) else {}
    yield Remedy(text("Enter the missing figures"), reverse("admin:tariffs_nationalfigure_year", query=query))


def _figures(found: _Finding) -> Iterator[Remedy]:
    yield Remedy(text("Open the national figures"), reverse("admin:tariffs_nationalfigure_changelist"))


_MISSING, _FAULTY = _estimate("missing"), _estimate("faulty")
# The likeliest first.
_OFFERS: dict[str, tuple[Offer, ...]] = {
    code: offers
    for codes, offers in {
        "reading_missing": (_missing, _MISSING, _meter_data),
        "zone_reading_missing": (_opening, _closing, _MISSING, _terms),
        "max_demand_missing": (_closing, _power_check, _MISSING),
        "capacity_data_missing": (_opening, _closing, _profile, _MISSING),
        "handover_reading_missing reading_estimated": (_named_day,),
        "annual_use_incomplete": (_year_old,),
        "reading_distant reserve_meter_used channel_stopped": (_closing, _meter_data),
        "reading_drop": (_drop, _other_causes_of_drop, _meter_data),
        "zero_use unusual_use": (_stored, _FAULTY, _meter_data),
        "zones_differ": (_stored, _estimate("zones")),
        "reading_impossible profile_differs": (_stored, _meter_data),
        "zone_unknown": (_stored, _terms),
        "above_connection_power": (_stored, _point, _meter_data),
        "implausible_power": (_stored, _point, _meter_data, _confirm),
        "estimate_contradicted": (_FAULTY, _meter_data),
        "profile_gap profile_missing": (_profile, _MISSING, _meter_data),
        "profile_incomplete profile_estimated": (_profile, _meter_data),
        "agreed_energy_missing declaration_missing": (_agreed,),
        "terms_incomplete group_missing default_switched_off term_ignored sale_without_price": (_terms,),
        "surcharge_doubtful": (_contract,),
        "group_not_qualified": (_terms, _point),
        "overrun_without_rate": (_power_check, _terms),
        "forecast_other_buyer forecast_rejected prepaid_overlap invoice_negative": (_contract,),
        "earlier_period_unbilled": (_behind,),
        "operator_incomplete": (_operator,),
        "einvoice_invalid": (_party,),
        "tariff_missing": (_tariffs, _terms),
        "rate_missing": (_rates, _terms),
        "rate_unreadable": (_rates,),
        "national_figure_missing": (_missing_figures,),
        "national_figure_unconfirmed": (_figures,),
        "internal_error inputs_changed": (),
    }.items()
    for code in codes.split()
}


def remedies(check: Check) -> list[Remedy]:
    draft, contract = check.draft, check.draft.contract
    days = Period(contract.first_unbilled, min(Period.month_of(draft.run.month).stop, contract.days.stop))
    offered = of(Finding(check.code, Text.load(check.reason)), contract, days, draft.get_absolute_url())
    # What is confirmed is reopened instead.
    return offered[:-1] if check.code == IMPLAUSIBLE_POWER and not check.parks else offered


def of(finding: Finding, contract: Contract, days: Period, back: str) -> list[Remedy]:
    found = _Finding(finding, contract, days, back)
    return [remedy for offer in _OFFERS.get(finding.code, (_meter_data,)) for remedy in offer(found)]


def for_invoice(stored: Iterable[Text], standing: Sequence[Part], back: str, *, parks: bool) -> Iterator[Remark]:
    """The remarks on an invoice that was rated again."""
    parts = {part.contract.number: (part.contract, part) for part in standing if part.contract}
    for remark in stored:
        number, finding = remarks.unpacked(remark) or ("", None)
        if finding and number in parts:
            contract, part = parts[number]
            offered = of(finding, contract, Period.through(part.first, part.last), back)
            yield Remark(remarks.plain(remark), parks, finding_names.name(finding.code), offered)
        else:
            yield Remark(remarks.plain(remark), parks)
