"""Compares a file's entries with what is stored."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import Any

from common.periods import DAY
from common.tables.sources import Place
from common.text import Refusal, Text, joined, text
from customers import countries, identifiers, points, slips, surcharge
from customers.contract_files import columns, rules
from customers.contract_files.changes import Changes, Stored
from customers.contract_files.entries import ContractEntry, Entries, Entry, shown
from customers.models import Contract, Customer, DeliveryPoint, EarlierFacts, Terms

# Invoices name these, or were counted from them.
_FIXED_BY_INVOICES = {"customer": "customer_id", "point": "ppe", "start": "start", "billed_until": "billed_until"}


class Comparison:
    def __init__(self, entries: Entries, *, lock: bool) -> None:
        self.entries, self.sources = entries, entries.sources
        self.changes = Changes(self.sources)
        self.preview = self.changes.preview
        self.tariffs = rules.Tariffs(self.sources)
        payers = {code for entry in entries.contracts.values() if (code := entry.values.get("payer_id"))}
        self.stored = Stored({*entries.customers, *payers}, set(entries.points), set(entries.contracts), lock=lock)
        for code, customer in entries.customers.items():
            self._by_country(customer, self.stored.customers.get(code))
            self._one_kind(customer, self.stored.customers.get(code))
        self._edited_customers = self._parties(Customer, "code", entries.customers, self.stored.customers)
        self._edited_points = self._parties(DeliveryPoint, "ppe", entries.points, self.stored.points)
        self._date_facts()
        # The numbers of the file's contracts that are billed from a meter.
        self.metered: set[str] = set()
        for number, entry in entries.contracts.items():
            self._contract(number, entry)
        self._across_contracts()

    def _by_country(self, entry: Entry, stored: Customer | None) -> None:
        """Reads the values whose form depends on the country, which a file without that column leaves as stored."""
        values = entry.values
        country = values.get("country", stored and stored.country) or countries.HOME
        values["postal_code"] = identifiers.postal_code(values["postal_code"], country)
        if written := values.get("foreign_tax_id", stored and stored.foreign_tax_id):
            try:
                values["foreign_tax_id"] = identifiers.tax_id(written, country)
            except Refusal as refusal:
                self.sources.fault(
                    entry.place, "foreign_tax_id" if "foreign_tax_id" in values else "country", refusal.reasons[0]
                )

    def _one_kind(self, entry: Entry, stored: Customer | None) -> None:
        kinds = ("vat_group", "local_government")
        if all(entry.values.get(name, getattr(stored, name, False)) for name in kinds):
            self.sources.fault(entry.place, kinds[0] if kinds[0] in entry.values else kinds[1], identifiers.TWO_KINDS)

    def _parties(self, model: Any, key: str, entries: dict[str, Entry], known: dict[str, Any]) -> set[str]:
        edited = set()
        for code, entry in entries.items():
            if code not in known:
                known[code] = self.changes.create(model, {key: code, **entry.values})
            elif self.changes.edit(entry.place, code, known[code], entry.values):
                edited.add(code)
        return edited

    def _date_facts(self) -> None:
        """A file gives no day for a new fuse, connection power or link, so invoiced days keep the old ones."""
        invoiced: dict[int, date] = {}
        for contract in self.stored.contracts.values():
            if contract.invoiced_until:
                invoiced[contract.point_id] = max(contract.invoiced_until, invoiced.get(contract.point_id, date.min))
        for point, before in self.changes.edited[DeliveryPoint]:
            old = {name: value for name, value in before.items() if name in EarlierFacts.NAMES}
            until = invoiced.get(point.pk, date.min)
            if old and until > self.stored.changed_after.get(point.pk, date.min):
                self.changes.create(EarlierFacts, points.facts_of(point) | old | {"point": point, "until": until})
                note = text(
                    "The new fuse, connection power or link of PPE {ppe} holds from {day}, after its last invoice. "
                    "To mend earlier days too, use the point's page.",
                    ppe=point.ppe,
                    day=until + DAY,
                )
                self._warn(self.entries.points[point.ppe].place, note)

    def _contract(self, number: str, entry: ContractEntry) -> None:
        rows = self._resolved(entry)
        values = self._details(entry)
        if not rows or values is None:
            return
        first, last = min(rows), entry.terms[max(rows)]
        if "end" in last.values:
            values["end"] = last.values["end"]
        contract = self.stored.contracts.get(number)
        if contract is None:
            contract = self.changes.create(Contract, values | {"number": number, "start": first})
            self.stored.contracts[number], timeline, changed = contract, {}, False
            self.changes.touch(contract.point, first)
            self._warn_all(entry.place, slips.of_billed_until(contract))
        else:
            timeline = self.stored.terms[contract.pk]
            for terms in timeline.values():
                terms.tariff = self.tariffs.row(terms.tariff_id)
            values["start"] = self._start(contract, timeline, first, rows[first])
            changed = self._edit(contract, entry, values)
        changed |= contract.customer.code in self._edited_customers or contract.point.ppe in self._edited_points
        self._terms(contract, timeline, rows, changed=changed)
        self._check_dates(contract, entry, timeline)
        if self.tariffs.is_metered(timeline[max(timeline)]):
            self.metered.add(number)
        self.preview.cover(first, max(rows))

    def _resolved(self, entry: ContractEntry) -> dict[date, Entry]:
        """The rows' terms in the order of their days, or none if any names what does not exist."""
        rows = {}
        for start, row in sorted(entry.terms.items()):
            if values := self.tariffs.resolve(row.place, row.values):
                rows[start] = Entry(row.place, {name: value for name, value in values.items() if name != "end"})
        return rows if len(rows) == len(entry.terms) else {}

    def _details(self, entry: ContractEntry) -> dict[str, Any] | None:
        values = dict(entry.values)
        values["customer"] = self.stored.customers[values.pop("customer_id")]
        values["point"] = self.stored.points[values.pop("ppe")]
        if "payer_id" in values:
            code = values.pop("payer_id")
            values["payer"] = self.stored.customers.get(code) if code != values["customer"].code else None
            if code and code not in self.stored.customers:
                self.sources.fault(entry.place, "payer_id", text("There is no customer “{code}”.", code=code))
                return None
        return values

    def _start(self, contract: Contract, timeline: dict[date, Terms], first: date, row: Entry) -> date:
        """A file may hold only a contract's later terms. A later day with the same terms mends its start instead."""
        if first <= contract.start or not timeline:
            return first
        in_force = _in_force(timeline, first)
        if in_force.start == first:
            return contract.start
        if in_force.start == min(timeline) and not self.changes.differences(in_force, row.values):
            return first
        note = text(
            "Contract {contract} keeps its first day, {start}. This row becomes its terms from {day}.",
            contract=contract.number,
            start=contract.start,
            day=first,
        )
        self._warn(row.place, note)
        return contract.start

    def _edit(self, contract: Contract, entry: ContractEntry, values: dict[str, Any]) -> bool:
        differences = self.changes.differences(contract, values)
        for name in _FIXED_BY_INVOICES:
            if contract.has_invoices and name in differences:
                cause = text(
                    "Contract {contract} has been invoiced, so this cannot change from {old}.",
                    contract=contract.number,
                    old=shown(getattr(contract, name)),
                )
                if name in ("start", "billed_until"):
                    cause = joined([cause, text("Mend it on the contract's page, under “Edit or end”.")], " ")
                self.sources.fault(entry.place, _FIXED_BY_INVOICES[name], cause)
        if not differences:
            return False
        days = [contract.first_unbilled]
        if "end" in differences:
            days += [end + DAY for end in (contract.end, values["end"]) if end]
        self.changes.touch(contract.point, min(days))
        self.changes.edit(entry.place, contract.number, contract, values)
        self.changes.touch(contract.point, min(*days, contract.first_unbilled))
        if "billed_until" in differences:
            self._warn_all(entry.place, slips.of_billed_until(contract))
        if "end" in differences and contract.end:
            self._warn_all(entry.place, slips.wrong_year(text("The contract's last day"), contract.end))
        return True

    def _terms(
        self, contract: Contract, timeline: dict[date, Terms], rows: dict[date, Entry], *, changed: bool
    ) -> None:
        """Brings `timeline` to what it will be. `changed` says that the contract or its parties differ."""
        earlier, written = dict(timeline), []
        if earlier and min(earlier) != contract.start and contract.start in rows and min(earlier) not in rows:
            self.changes.superseded.append(timeline.pop(min(earlier)))
        for start, row in rows.items():
            old = earlier.get(start)
            differences = self.changes.differences(old, row.values) if old else {}
            for name, value in differences.items():
                self.changes.report(row.place, contract.number, name, getattr(old, name), value)
            last = start == max([*rows, *timeline])
            if old and not differences:
                if last and contract.point.ppe in self._edited_points:
                    self.tariffs.check_power(row.place, old, contract.point)
            else:
                # A column that the file lacks keeps its stored value, in later terms too.
                base = old or (_in_force(earlier, start) if earlier else None)
                kept = {name: getattr(base, name) for name in columns.OF_TERMS if base and (old or name != "reason")}
                timeline[start] = self.changes.create(Terms, kept | row.values | {"contract": contract, "start": start})
                self.changes.superseded += [old] if old else []
                self.changes.touch(contract.point, start)
                self._check_terms(row, timeline[start], contract.point)
                self._doubt_terms(row, contract, timeline, start, old)
                written.append(start)
            if differences or (changed and (old or start == contract.start)):
                self.preview.conflicting += 1
            elif old:
                self.preview.unchanged += 1
            else:
                self.preview.new += 1
                self.preview.conflicting += changed and start == min(rows)
        if written:
            ordered = [timeline[start] for start in sorted(timeline)]
            self._warn_all(rows[written[0]].place, slips.of_surcharges(ordered, written[0]))

    def _doubt_terms(
        self, row: Entry, contract: Contract, timeline: dict[date, Terms], start: date, old: Terms | None
    ) -> None:
        terms, so_far = timeline[start], [timeline[day] for day in sorted(timeline) if day <= start]
        before = old or (so_far[-2] if len(so_far) > 1 else None)
        if "power_reduced" not in row.values and (objection := surcharge.not_reduced(so_far)):
            # The file did not ask for the surcharge. It was only carried over.
            terms.power_reduced = False
            self._warn(row.place, joined([objection, text("They are stored without the surcharge.")], " "))
        if not old:
            # A file that brings a contract in brings its past too.
            judge = slips.wrong_year if contract.pk else slips.far_ahead
            self._warn_all(row.place, judge(text("The first day of the terms"), start))
        self._warn_all(row.place, slips.of_power(terms, before, contract.point.fuse_a))
        self._warn_all(row.place, slips.carried_over(terms, before) if before else ())

    def _check_terms(self, row: Entry, terms: Terms, point: DeliveryPoint) -> None:
        for warning in self.tariffs.check(row.place, terms, point):
            self._warn(row.place, warning)
        if not point.pk and (unchecked := identifiers.ppe_doubt(point.ppe)):
            self._warn(row.place, unchecked)
        for name in columns.PERCENTAGES:
            # A cell that shows 3% holds 0.03, and the reader of workbooks does not see formats.
            if (value := row.values.get(name)) and abs(value) < 1 and self.sources.in_workbook(row.place):
                doubt = text(
                    "“{column}” is read as {value}%. If the cell shows {shown}%, remove its percent format.",
                    column=self.sources.title(row.place, name),
                    value=value,
                    shown=(value * 100).normalize(),
                )
                self._warn(row.place, doubt)

    def _check_dates(self, contract: Contract, entry: ContractEntry, timeline: dict[date, Terms]) -> None:
        rows = sorted(entry.terms.items())
        for (_, row), (following, _) in pairwise(rows):
            if (end := row.values.get("end")) and end + DAY < following:
                note = text(
                    "Contract {contract} does not stop on {end}: these terms hold until its next ones, from {day}.",
                    contract=contract.number,
                    end=end,
                    day=following,
                )
                self._warn(row.place, note)
        start, last = rows[-1]
        if contract.end and contract.end < max(timeline) and (last.values.get("end") or start) >= start:
            cause = text(
                "The contract ends on {end}, before its terms from {day}.", end=contract.end, day=max(timeline)
            )
            self.sources.fault(last.place, "end", cause)
        elif contract.end and contract.invoiced_until and contract.end < contract.invoiced_until:
            note = text(
                "The contract ends before {day}, until which it has been invoiced.", day=contract.invoiced_until
            )
            self._warn(last.place, note)

    def _across_contracts(self) -> None:
        by_point = defaultdict(list)
        for contract in self.stored.contracts.values():
            by_point[contract.point.ppe].append(contract)
            parties = {party.code for party in (contract.customer, contract.payer) if party}
            if parties & self._edited_customers or contract.point.ppe in self._edited_points:
                self.changes.touch(contract.point, contract.first_unbilled)
        for ppe, contracts in by_point.items():
            for one, other in rules.overlaps(contracts):
                if entry := self.entries.contracts.get(other.number) or self.entries.contracts.get(one.number):
                    self.sources.fault(entry.place, "ppe", rules.overlap(ppe, one, other))

    def _warn(self, place: Place, warning: Text) -> None:
        self.preview.warn(self.sources.at(place, warning))

    def _warn_all(self, place: Place, warnings: Iterable[Text]) -> None:
        for warning in warnings:
            self._warn(place, warning)


def _in_force(timeline: dict[date, Terms], day: date) -> Terms:
    return timeline[max((start for start in timeline if start <= day), default=min(timeline))]
