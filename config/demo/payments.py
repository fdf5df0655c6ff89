"""Made-up bank statements, which go through the real reader."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from django.utils import timezone
from stdnum import iban

from billing.invoices.models import Document, Operator, Run
from billing.payments.bank import importing
from common.periods import add_months
from config.demo.timeline import Timeline
from customers.models import Customer

# Habits, by the first word of the payer's name.
_NEVER = {"Reklamy", "Wulkanizacja", "Siłownia"}
_PARTLY = {"Stolarnia", "Myjnia", "Fundacja"}
_OVERPAYING = {"Apteka", "Anna"}
_DAYS_LATE = {"Odlewnia": 12, "Hotel": 24, "Drukarnia": 6, "Bistro": 9, "Kurierzy": 31, "Meble": 18, "Fotografia": 4}
# Their last payment comes from another account and without a number, so it waits.
_VAGUE = {"Cukiernia": "za prąd", "Jan": "opłata za garaż", "Geodezja": "energia elektryczna, NIP {nip}"}
_TITLES = ("{number}", "Zapłata za fakturę {number}", "{spaced}", "faktura {number} dystrybucja", "{bare}")


@dataclass(frozen=True)
class _Payment:
    day: date
    amount: Decimal
    name: str
    account: str
    title: str


class Bank:
    def __init__(self, months: Timeline) -> None:
        self._months = months
        self._coming: list[_Payment] = []
        self._balance = Decimal("250000.00")

    def follow(self, run: Run) -> None:
        """Imports what is paid between this run's invoices and the next run's, or up to today after the last."""
        last = run.month == self._months.invoiced[-1]
        for document in run.documents.select_related("payer").order_by("pk"):
            if document.to_pay > 0 and _habit(document.payer) not in _NEVER:
                self._coming.append(_payment(document, last=last))
        today = timezone.localdate()
        until = today if last else min(today, add_months(run.month, 2).replace(day=4))
        arrived = sorted((each for each in self._coming if each.day <= until), key=lambda each: each.day)
        self._coming = [each for each in self._coming if each.day > until]
        if arrived:
            with TemporaryDirectory() as folder:
                path = Path(folder) / f"zmyslony-wyciag-{arrived[-1].day}.sta"
                path.write_bytes(self._statement(arrived, run.month.month).encode("cp1250"))
                importing.import_file(path)

    def _statement(self, payments: list[_Payment], number: int) -> str:
        fee = _Payment(payments[-1].day, Decimal("-45.00"), "", "", "Opłata za prowadzenie rachunku")
        lines = [":20:ZMYSLONY", f":25:/PL{Operator.objects.get().account}", f":28C:{number}"]
        lines.append(f":60F:C{payments[0].day:%y%m%d}PLN{_written(self._balance)}")
        for each in (*payments, fee):
            self._balance += each.amount
            lines += [
                f":61:{each.day:%y%m%d%m%d}{'C' if each.amount > 0 else 'D'}{_written(each.amount)}NTRFNONREF",
                f":86:020~00TRF~20{each.title[:27]}~21{each.title[27:]}",
                f"~32{each.name[:27]}~33{each.name[27:]}",
                f"~38{each.account}",
            ]
        return "\r\n".join([*lines, f":62F:C{fee.day:%y%m%d}PLN{_written(self._balance)}", "-"])


def _habit(payer: Customer) -> str:
    return payer.name.split()[0]


def _payment(document: Document, *, last: bool) -> _Payment:
    payer, amount = document.payer, document.to_pay
    habit, serial = _habit(payer), int(payer.code[1:])
    day = document.due_date + timedelta(days=_DAYS_LATE.get(habit, -(serial % 10)))
    number = document.number
    title = _TITLES[serial % len(_TITLES)].format(
        number=number, spaced=number.lower().replace("/", " "), bare=number.replace("/", "")
    )
    if habit in _PARTLY:
        amount = max(amount * 6 // 10, Decimal(1))
    elif habit in _OVERPAYING:
        amount = (amount // 50 + 2) * 50
    elif habit in _VAGUE and last:
        title, serial = _VAGUE[habit].format(nip=payer.nip), serial + 1000
    # No bank has the code 9999.
    body = f"99990001{serial:016}"
    return _Payment(day, amount, payer.name.upper(), f"PL{iban.calc_check_digits(f'PL00{body}')}{body}", title)


def _written(amount: Decimal) -> str:
    return f"{abs(amount):.2f}".replace(".", ",")
