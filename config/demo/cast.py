"""The tenants of a business park that does not exist."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any


class Event(Enum):
    """What happens in the month that is left to bill."""

    MOVES_IN = auto()
    MOVES_OUT = auto()
    POWER_RAISED = auto()
    METER_EXCHANGED = auto()
    ROLLOVER = auto()
    # The planted problems.
    READING_MISSING = auto()
    READING_DROPS = auto()
    PROFILE_GAP = auto()
    USE_TOO_HIGH = auto()


@dataclass(frozen=True)
class Site:
    """A contract. Sites with one name belong to one customer, and share an invoice."""

    name: str
    group: str
    kw: int
    # A key of `loads.SHAPES`, or nothing for a supply without a meter.
    shape: str = ""
    # The highest power drawn, as a percentage of the contracted one. Above 100 it is an overrun.
    peak_pct: int = 70
    # Inductive energy as a percentage of the active, where it is metered. Above 40 it is charged.
    inductive_pct: int = 0
    capacitive: bool = False
    solar_kw: int = 0
    place: str = ""
    email: bool = True
    consumer: bool = False
    paid_by_seller: bool = False
    event: Event | None = None
    terms: dict[str, Any] = field(default_factory=dict)

    @property
    def profiled(self) -> bool:
        return self.kw > 40 or self.solar_kw > 0


SELLER = "Fikcyjna Energia Obrót S.A."
CITY, POSTAL_CODE = "Przykładowo", "00-001"
STREETS = ("ul. Zmyślona", "ul. Umowna", "ul. Wzorcowa", "al. Pokazowa", "ul. Próbna", "ul. Makietowa")

_MANAGER = "Zarząd Parku Przykładowo sp. z o.o."
_BRIGADE = "Ochotnicza Straż Pożarna w Przykładowie"

SITES = (
    Site("Odlewnia Zmyślona S.A.", "B21", 900, "two_shifts", 108, inductive_pct=52),
    Site("Chłodnie Bajkowy Szron sp. z o.o.", "B21", 450, "cooling", 88, inductive_pct=36),
    Site("Fikcjoplast Tworzywa sp. z o.o.", "B21", 620, "steady", 91, inductive_pct=44),
    Site("Centrum Danych Obłok Umowny sp. z o.o.", "B21", 380, "flat", 84, inductive_pct=12, capacitive=True),
    Site("Papiernia Czysta Fantazja S.A.", "B21", 750, "steady", 86, inductive_pct=33, paid_by_seller=True),
    Site("Stolarnia Pinokio i Synowie sp.j.", "C21", 90, "day", 112, inductive_pct=48),
    Site("Piekarnia Zmyślony Kłos sp. z o.o.", "C21", 75, "night", 89),
    Site("Drukarnia Lorem Ipsum sp. z o.o.", "C21", 110, "two_shifts", 82, event=Event.PROFILE_GAP),
    Site("Lakiernia Barwny Miraż sp. z o.o.", "C21", 80, "day", 93, event=Event.POWER_RAISED),
    Site("Magazyny Nibylandia sp. z o.o.", "C21", 140, "steady", 76),
    Site("Pralnia Bańka Mydlana sp. z o.o.", "C21", 65, "two_shifts", 104),
    Site("Hotel Zamek na Lodzie sp. z o.o.", "C21", 120, "evening", 80),
    Site("Browar Złota Kaczka Umowna sp. z o.o.", "C21", 95, "cooling", 85, inductive_pct=31),
    Site("Ładowarki Perpetuum Mobile sp. z o.o.", "C21em", 100, "charging", 95, place="stacja ładowania"),
    Site(_MANAGER, "C21", 60, "office", 78, place="biurowiec"),
    Site(_MANAGER, "C11", 14, "lighting", 80, place="oświetlenie dróg"),
    Site(_MANAGER, "C11", 10, "flat", 45, place="przepompownia"),
    Site(_BRIGADE, "C11s", 12, "evening", 25, place="remiza", email=False),
    Site("Gmina Przykładowo", "R", 4, place="syrena alarmowa", terms={"siren": True}),
    Site("Reklamy Fatamorgana sp. z o.o.", "R", 2, place="tablica świetlna", terms={"hours_per_month": 300}),
    Site("Szkółka Roślin Kwiat Paproci s.c.", "C11", 15, "day", 65, solar_kw=7, terms={"prosumer": True}),
    Site("Warsztat Latający Dywan s.c.", "C11", 25, "day", 109),
    Site("Biuro Rachunkowe Liczby Urojone sp. z o.o.", "C11", 8, "office", event=Event.READING_MISSING),
    Site("Kwiaciarnia Gruszki na Wierzbie", "C11", 6, "shop", event=Event.READING_DROPS),
    Site("Bistro Stoliczku Nakryj Się s.c.", "C11", 16, "shop", 80, event=Event.METER_EXCHANGED),
    Site("Ślusarnia Złoty Kluczyk Wzorcowy", "C11", 14, "day", event=Event.ROLLOVER, email=False),
    Site("Studio Projektowe Szklane Domy sp. z o.o.", "C11", 10, "office", event=Event.MOVES_IN),
    Site("Antykwariat Biały Kruk Zmyślony", "C11", 5, "shop", 50, event=Event.MOVES_OUT),
    Site("Pracownia Krawiecka Nowe Szaty Króla", "C11", 12, "day", 40, event=Event.USE_TOO_HIGH),
    Site("Apteka Eliksir Fikcyjny sp.j.", "C11", 12, "shop"),
    Site("Przychodnia Żywa Woda Pokazowa sp. z o.o.", "C11", 32, "office", 82),
    Site("Myjnia Siódma Rzeka s.c.", "C11", 30, "shop", 86),
    Site("Wulkanizacja Piąte Koło Umowne", "C11", 20, "day", 75, email=False),
    Site("Hurtownia Sezam Zmyślony sp. z o.o.", "C11", 36, "two_shifts", 72, paid_by_seller=True),
    Site("Kurierzy Siedmiomilowi sp. z o.o.", "C11", 22, "two_shifts", 68),
    Site("Obuwie Kot w Butach Przykładowy s.c.", "C11", 9, "shop"),
    Site("Kancelaria Fikcja Prawna sp.p.", "C11", 7, "office", 55),
    Site("Programiści Hipoteza sp. z o.o.", "C11", 16, "office", 85),
    Site("Laboratorium Kamień Filozoficzny sp. z o.o.", "C11", 28, "steady", 64),
    Site("Cukiernia Chatka z Piernika Wzorcowa", "C11", 24, "night", 88),
    Site("Siłownia Waligóra i Wyrwidąb s.c.", "C11", 18, "evening", 77),
    Site("Przedszkole Za Siedmioma Górami", "C11", 15, "office", 66),
    Site("Salon Fryzjerski Roszpunka Umowna", "C11", 8, "shop", 74, email=False),
    Site("Szklarz Lustereczko Powiedz Przecie", "C11", 13, "day"),
    Site("Serwis Rowerowy Wehikuł Czasu Próbny", "C11", 5, "shop", 45),
    Site("Meble Makieta sp. z o.o.", "C11", 40, "day", 103),
    Site("Palarnia Kawy Sen na Jawie sp. z o.o.", "C11", 26, "day", 81),
    Site("Geodezja Atlantyda Zmyślona s.c.", "C11", 6, "office", 48),
    Site("Telekomunikacja Głuchy Telefon S.A.", "C11", 11, "flat", 58, place="maszt"),
    Site("Ochrona Czapka Niewidka sp. z o.o.", "C11", 4, "flat", 30),
    Site("Sklep Spożywczy Kraina Mleka i Miodu", "C11", 21, "cooling", 73),
    Site("Weterynarz Jednorożec Pokazowy s.c.", "C11", 10, "shop", 62),
    Site("Szkoła Językowa Wieża Babel Umowna", "C11", 7, "evening", 52),
    Site("Fotografia Złudzenie Optyczne", "C11", 6, "office", 44),
    Site("Narzędziownia Prototyp Fikcyjny sp. z o.o.", "C11", 34, "two_shifts", 79),
    Site("Opakowania Atrapa sp.k.", "C11", 38, "two_shifts", 84),
    Site("Biuro Podróży Eldorado Zmyślone", "C11", 5, "office", 42),
    Site("Fundacja Niebieskie Migdały", "C11", 6, "office", 28),
    Site("Jan Przykładowy", "C11", 4, "evening", 6, place="garaż", email=False, consumer=True),
    Site("Anna Zmyślona", "C11", 5, "evening", 14, place="pracownia", consumer=True),
)
