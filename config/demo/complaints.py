"""Made-up interruptions, complaints and bonuses, at every stage from received to answered."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.utils import timezone

from billing.bonuses import complaints, granting, interruptions, proposing
from billing.bonuses.models import Agreement, Bonus, Complaint, Interruption
from common.calendar import WARSAW
from common.periods import Period, add_months
from config.demo.cast import SITES
from config.demo.timeline import Timeline
from customers.models import Contract, DeliveryPoint

Kind, Decision = Complaint.Kind, Complaint.Decision
_POINTS_OF_A_STATION = 2
_PRICE = {"price_per_mwh": Decimal(500), "override_reason": "cena przykładowa, przyjęta na potrzeby pokazu"}


def create(timeline: Timeline) -> None:
    contracts = list(Contract.objects.select_related("point").order_by("pk"))
    for place, (site, contract) in enumerate(zip(SITES, contracts, strict=True)):
        contract.point.station = f"ST-{place // _POINTS_OF_A_STATION + 1:02}"
        if site.group == "B21":
            hours = {"planned_break_hours": 8, "planned_year_hours": 24}
            Agreement.objects.create(contract=contract, unplanned_break_hours=4, unplanned_year_hours=12, **hours)
    DeliveryPoint.objects.bulk_update([each.point for each in contracts], ["station"])

    # Nothing can be recorded before it has happened.
    today = timezone.localdate()
    month = Period.month_of(min(timeline.month.start, add_months(today, -1)))
    if month.start < timeline.first_billed:
        return

    def day(number: int) -> date:
        return month.start.replace(day=number)

    _break(contracts[:2], day(10), 6, cause="Uszkodzenie kabla SN")
    long = _break(contracts[30:32], day(12), 29, cause="Awaria transformatora", station="ST-16")
    _break(contracts[40:41], day(19), 5, cause="Przegląd rozdzielnicy", planned=True, notified_on=day(17))
    _break(contracts[45:46], day(21), 26, cause="Kabel przerwany przez koparkę")
    for bonus in Bonus.objects.filter(kind=Bonus.Kind.OUTAGE, net=None):
        _priced(bonus)
    first = Bonus.objects.filter(contract=contracts[0]).get()
    granting.approve({first.pk: granting.mark(first)}, day(14))

    request = _complaint(contracts[30], Kind.INTERRUPTION, day(15), "Ponad dobę nie mieliśmy prądu.", long)
    _answer(request, Decision.GRANTED, month.last)

    voltage = _complaint(contracts[9], Kind.VOLTAGE, day(9), "Przez trzy dni napięcie było za niskie.")
    for number, deviation, hours_out in ((5, 6, None), (6, 12, 3)):
        figures = {"day": day(number), "deviation_pct": Decimal(deviation), "hours": hours_out and Decimal(hours_out)}
        _priced(Bonus(kind=Bonus.Kind.VOLTAGE, contract=voltage.contract, complaint=voltage, **figures))
    _answer(voltage, Decision.PARTLY, day(22), "Rejestrator potwierdził odchylenia w dwóch z trzech zgłoszonych dni.")

    late = _complaint(contracts[36], Kind.BILLING, day(3), "Ostatnia faktura wydaje się zawyżona.")
    _answer(late, Decision.REFUSED, day(21), "Odczyt kontrolny potwierdził wskazania licznika przyjęte na fakturze.")

    _complaint(contracts[38], Kind.METER, today - timedelta(days=11), "Prosimy o sprawdzenie licznika.")
    _complaint(contracts[43], Kind.SERVICE, today - timedelta(days=4), "Nikt nie przyjął zgłoszenia awarii.")


def _break(contracts: Sequence[Contract], day: date, hours: int, **more: object) -> Interruption:
    start = datetime.combine(day, time(7), WARSAW)
    fresh = Interruption(start=start, end=start + timedelta(hours=hours), **more)
    return interruptions.save(fresh, [each.point for each in contracts])


def _priced(bonus: Bonus) -> None:
    """The shipped national figures need not have these days' reference price."""
    for name, value in _PRICE.items():
        setattr(bonus, name, value)
    proposing.save(bonus)


def _complaint(contract: Contract, kind: str, day: date, words: str, about: Interruption | None = None) -> Complaint:
    return complaints.save(
        Complaint(contract=contract, kind=kind, received_on=day, description=words, interruption=about)
    )


def _answer(complaint: Complaint, decision: str, day: date, reasons: str = "") -> None:
    answer = complaints.Answer(decision, day, reasons, chosen=set(complaint.bonuses.values_list("pk", flat=True)))
    complaints.decide(complaint, answer, complaints.draft(complaint, answer).mark)
