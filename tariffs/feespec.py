"""A tariff's bonuses and one-off fees as plain data.

Methods default to the regulation of 2026. Amounts have no default: a calculation that needs a missing one is refused.
"""

from decimal import Decimal
from typing import Annotated, Literal, get_args

from pydantic import Field, StrictBool, StrictInt

from tariffs.shapes import Code, Figure, Note, OneOrMany, Part, Voltage, Words

# Where the price of energy, C, comes from: the national reference price, or the group's own price in the tariff.
EnergyPrice = Literal["reference", "energy_rate"]
Exemption = Literal["own_meter_faulty", "meter_faulty", "fault_found", "moved_outside", "quality_failed"]
ConnectionGroup = Literal["III", "IV", "V", "VI"]
LineKind = Literal["overhead", "cable", "existing"]
Subject = Literal["source", "distributor", "renewable", "cogeneration", "micro", "charging", "storage"]
Days = Annotated[StrictInt, Field(ge=0, le=366)]
Positive = Annotated[Figure, Field(gt=0)]
Share = Annotated[Figure, Field(le=1)]
Name = Annotated[Words, Field(min_length=1)]


class Standard(Part):
    """A service standard. Its bonus is the printed `amount`, or else the wage ÷ `divisor`."""

    number: Annotated[StrictInt, Field(ge=1, le=999)]
    name: Name
    divisor: Positive | None = None
    amount: Figure | None = None
    per_day: StrictBool = False
    voltages: Annotated[tuple[Voltage, ...], OneOrMany] = ()
    clause: Words = ""
    printed: Words = ""
    note: Note = ""


_LOW: tuple[Voltage, ...] = ("nN",)
_HIGH: tuple[Voltage, ...] = ("SN", "WN")
_USUAL: tuple[tuple[str, int, tuple[Voltage, ...], bool], ...] = (
    ("Nieprzyjęcie zgłoszenia lub reklamacji", 50, (), False),
    ("Nieuzasadniona zwłoka w usuwaniu zakłóceń", 15, (), False),
    ("Odmowa podania terminu powrotu zasilania po awarii", 50, (), False),
    ("Brak ogłoszenia o planowanej przerwie (do 1 kV)", 50, _LOW, False),
    ("Brak zawiadomienia o planowanej przerwie (powyżej 1 kV)", 10, _HIGH, False),
    ("Brak uprzedzenia o zmianie nastaw zabezpieczeń", 15, _HIGH, False),
    ("Brak uprzedzenia o potrzebie dostosowania instalacji (do 1 kV)", 15, _LOW, False),
    ("Brak uprzedzenia o potrzebie dostosowania instalacji (powyżej 1 kV)", 10, _HIGH, False),
    ("Nieuzasadniona odmowa przygotowania sieci do bezpiecznych prac", 15, (), False),
    ("Nieudzielenie informacji o rozliczeniach i taryfie", 50, (), False),
    ("Spóźniona odpowiedź na wniosek lub reklamację", 250, (), True),
    ("Spóźnione sprawdzenie układu pomiarowego", 250, (), True),
    ("Uniemożliwienie dodatkowej ekspertyzy układu pomiarowego", 15, (), False),
)
USUAL_STANDARDS = tuple(
    Standard(number=number, name=name, divisor=Decimal(divisor), voltages=voltages, per_day=per_day)
    for number, (name, divisor, voltages, per_day) in enumerate(_USUAL, 1)
)


class Bonuses(Part):
    wage: Figure | None = None
    price: EnergyPrice = "reference"
    voltage_limit_pct: Positive = Decimal(10)
    voltage_per_hour: Figure | None = None
    outage_times_low: Figure = Decimal(10)
    outage_times_high: Figure = Decimal(5)
    # Service standards, and interruptions above 1 kV, are paid for without the customer asking.
    without_request: StrictBool = True
    grant_days: Days = 30
    answer_days: Days = 14
    notice_days: Days = 5
    # Permitted breaks in connection groups IV and V. Other groups go by contract.
    planned_break_hours: Figure = Decimal(16)
    unplanned_break_hours: Figure = Decimal(24)
    planned_year_hours: Figure = Decimal(35)
    unplanned_year_hours: Figure = Decimal(48)
    voltage_clause: Words = ""
    outage_clause: Words = ""
    service_clause: Words = ""
    standards: tuple[Standard, ...] = ()

    def own_breaks(self) -> dict[str, Decimal]:
        """The permitted breaks that differ from the statutory ones."""
        names = ("planned_break_hours", "unplanned_break_hours", "planned_year_hours", "unplanned_year_hours")
        return {name: hours for name in names if (hours := getattr(self, name)) != Bonuses.model_fields[name].default}

    def standards_at(self, voltage: Voltage | None = None) -> tuple[Standard, ...]:
        """The tariff's standards, or the regulation's if it lists none; only those of a voltage if one is given."""
        listed = self.standards or USUAL_STANDARDS
        return tuple(each for each in listed if not voltage or not each.voltages or voltage in each.voltages)

    def outage_times(self, voltage: Voltage) -> Decimal:
        return self.outage_times_low if voltage == "nN" else self.outage_times_high

    def unasked(self, kind: Literal["voltage", "outage", "service"], voltage: Voltage) -> bool:
        """Whether a bonus is due without a request."""
        return self.without_request and (kind == "service" or (kind == "outage" and voltage != "nN"))


class Service(Part):
    """An ordered service: `amount`, or an outside invoice where `invoiced`, plus `fitting`."""

    item: Code
    name: Name
    amount: Figure | None = None
    # For each piece after the first. All the pieces are one service.
    further: Figure | None = None
    # Removing and refitting the meter.
    fitting: Figure | None = None
    hourly: StrictBool = False
    invoiced: StrictBool = False
    exemption: Exemption | None = None
    printed: Words = ""
    note: Note = ""


class Services(Part):
    clause: Words = ""
    travel_discount: Figure | None = None
    travel_clause: Words = ""
    included_km: Figure = Decimal(0)
    per_km: Figure | None = None
    restoring_nn: Figure | None = None
    restoring_sn: Figure | None = None
    restoring_clause: Words = ""
    items: tuple[Service, ...] = ()


class ConnectionRate(Part):
    """Rates at low voltage. `existing` is a connection for which nothing is built."""

    group: ConnectionGroup
    line: LineKind
    charging: StrictBool = False
    per_kw: Figure
    per_metre: Figure | None = None
    clause: Words = ""
    printed: Words = ""
    note: Note = ""


class Connections(Part):
    """A tariff without `rates` provides for no connections."""

    included_m: Figure = Decimal(200)
    group_v_max_kw: Figure = Decimal(40)
    # Those for whom the tariff has a rule of their own.
    subjects: Annotated[tuple[Subject, ...], OneOrMany] = get_args(Subject)
    # Shares of the real outlay.
    high_voltage_share: Share = Decimal("0.25")
    source_share: Share = Decimal(1)
    renewable_share: Share = Decimal("0.5")
    charging_share: Share = Decimal("0.0625")
    storage_share: Share = Decimal("0.5")
    renewable_max_kw: Figure = Decimal(5000)
    cogeneration_max_kw: Figure = Decimal(1000)
    cogeneration_max_included: StrictBool = False
    micro_max_kw: Figure = Decimal(50)
    advance_groups: Annotated[tuple[ConnectionGroup, ...], OneOrMany] = ("III", "IV", "VI")
    # The statutory advance of sources and storage above 1 kV.
    advance_per_kw: Figure | None = None
    advance_max: Figure | None = None
    outlay_clause: Words = ""
    source_clause: Words = ""
    charging_clause: Words = ""
    storage_clause: Words = ""
    length_clause: Words = ""
    increase_clause: Words = ""
    rebuild_clause: Words = ""
    reserve_clause: Words = ""
    advance_clause: Words = ""
    rates: tuple[ConnectionRate, ...] = ()


class IllegalFee(Part):
    """Work after illegal consumption: `amount` + `fitting` + a new device, or a share of a month's fixed charge."""

    item: Code
    name: Name
    amount: Figure | None = None
    fitting: Figure | None = None
    plus_device: StrictBool = False
    power_pct: Figure | None = None
    printed: Words = ""
    note: Note = ""


class Illegal(Part):
    price: EnergyPrice = "reference"
    no_contract_times: Figure = Decimal(5)
    contract_times: Figure = Decimal(2)
    # A customer's lump is priced in the single-zone group, not in their own.
    lump_single_zone: StrictBool = False
    fuse_kwh_per_a: Figure = Decimal(125)
    least_fuse_a: Figure = Decimal(25)
    one_phase_kwh: Figure = Decimal(3000)
    three_phase_kwh: Figure = Decimal(6000)
    three_phase_max_a: Figure = Decimal(20)
    meter_kwh_per_a: Figure = Decimal(300)
    indirect_factor: Figure = Decimal("2.5")
    no_contract_clause: Words = ""
    proven_clause: Words = ""
    bypass_clause: Words = ""
    tampering_clause: Words = ""
    fees_clause: Words = ""
    note: Note = ""
    fees: tuple[IllegalFee, ...] = ()
