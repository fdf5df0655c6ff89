"""A made-up operator who has used every part of the product once, has billed May 2026, and has June left to bill."""

from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

from django.conf import global_settings, settings
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client, override_settings
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from billing.api import tokens
from billing.bonuses import attachments, complaints, interruptions, proposing
from billing.bonuses import models as bonuses
from billing.delivery import mail_settings
from billing.delivery.ksef import credentials, deciding
from billing.delivery.ksef.models import Outage
from billing.fees import charging
from billing.fees.forms.connection import ConnectionForm
from billing.fees.forms.services import RestoringForm, ServiceForm
from billing.invoices import checks, correcting
from billing.invoices.models import Document, Operator
from billing.payments import models as payments
from billing.payments.ahead import forecasting, selling
from billing.payments.bank import layouts
from billing.payments.bank.models import Layout
from billing.payments.bank.readers import mapped
from billing.payments.collection.models import Arrangement, Rules
from billing.reports import chart
from billing.reports.models import Purchase
from common.access.history import recording
from common.access.roles import Role, set_roles
from common.periods import Period
from config.demo import collection
from config.demo.timeline import Timeline
from config.firstrun import leaving
from customers.editing import save_point
from customers.mappings.models import Mapping
from customers.metering import multipliers
from customers.metering.estimates import proposing as estimates
from customers.metering.estimates.request import Request
from customers.models import AgreedEnergy, Contract, SpecialHours
from tests.billing.delivery.ksef.by_hand import support as by_hand
from tests.billing.delivery.ksef.standin import StandIn
from tests.billing.payments.bank import support as bank
from tests.helpers import bill, command, contract, draft, load_case, metered, read

USER, PASSWORD = "ksiegowa", "a made-up password"
MAY, JUNE = date(2026, 5, 1), date(2026, 6, 1)
USUAL_HASHERS = override_settings(PASSWORD_HASHERS=global_settings.PASSWORD_HASHERS)


def build():
    command("setup", "--example")
    leaving.mark_as_real()
    Operator.objects.update(account=bank.OWN)
    load_case("elwo-core")
    _people()
    _own_settings()
    with _on("2026-06-05"):
        _ahead()
        _may()
        _by_hand()
    with _on("2026-06-25"):
        _fees()
        _corrections()
        _payments()
    with _on("2026-07-20"):
        _collection()
        _june()
        _complaint()
        command("work")
        # A PDF, its mail and a rating are left waiting for the workers.
        _charge(RestoringForm, "U/5", day="2026-07-20")
        _import(
            "import_readings",
            _READINGS + "590999000000000025,A0000002,2026-05-31,active_import,361297.866",
            "--replace",
        )
    mail_settings.store(mail_settings.MailSettings(host="smtp.example.com", user="faktury", password=PASSWORD))


_READINGS = "ppe,meter,date,register,value\n"


def _on(day):
    return patch("django.utils.timezone.now", lambda: datetime.fromisoformat(f"{day}T10:00Z"))


def _file(content):
    path = Path(settings.DATA_DIR) / "zmyślone.csv"
    path.write_text(content, "utf-8")
    return path


def _import(name, content, *options):
    command(name, _file(content), *options)


def _of(number):
    return Contract.objects.get(number=number)


def _people():
    with USUAL_HASHERS:
        clerk = User.objects.create_user(USER, "ksiegowa@example.com", PASSWORD)
    set_roles(clerk, [Role.CLERK])
    head = User.objects.create_superuser("kierownik")
    TOTPDevice.objects.create(user=head, name="phone")
    StaticDevice.objects.create(user=head, name="recovery").token_set.create(token="zmyslony")
    tokens.create(name="Odczyty zdalne", user=clerk, may_send=True, by=head.username)
    client = Client(SERVER_NAME="localhost")
    client.post("/login/", {"username": "nikt", "password": "wrong"})
    with recording.started(recording.Recording(who=lambda: USER, title="Edit", room=1)):
        customer = _of("U/1").customer
        customer.email = "biuro@example.com"
        customer.save()


def _own_settings():
    for model in (bonuses.Policy, payments.Policy, Rules):
        model.objects.get_or_create(pk=1)
    chart.store({"bank": "130-1"})
    columns = {"start": 0, "time": 1, "active_import": 2}
    Mapping.objects.create(name="Własny", header=["Doba", "Czas", "A+"], columns=columns, unit="kW", stamp="end")
    Layout.objects.create(
        name="Bank", header=bank.HEADER, signature=mapped.signature(bank.HEADER), columns=bank.COLUMNS
    )
    Purchase.objects.create(month=MAY, point="GPZ Przykładowo", kwh=180_000, note="Dane fikcyjne")
    bonuses.Agreement.objects.create(
        contract=_of("U/8"),
        planned_break_hours=8,
        planned_year_hours=24,
        unplanned_break_hours=4,
        unplanned_year_hours=12,
    )
    start, end = (datetime.fromisoformat(f"2026-06-10T{hour}:00+02:00") for hour in (10, 12))
    SpecialHours.objects.create(contract=_of("U/7"), kind="excused", start=start, end=end, reason="Przełączenia")


def _ahead():
    selling.sell(contract(21, contracted_kw=4, prepaid=True, overrun=False), MAY, {"all_day": 200}, token="PP-1")
    terms = {"tariff": "pkp-2010", "area": "mazowiecki", "group": "G11", "phases": 1, "billing_months": 2}
    old = contract(22, start="2010-07-01", fields={"end": date(2010, 8, 31)}, **terms)
    forecasting.agree(old, old.start, {"all_day": 100})
    forecasting.issue([old.pk], old.start, old.start)
    read(old, {"2010-06-30": 0, "2010-08-31": 300})
    bill("2010-08")


def _may():
    meter = read(metered(23, email=""), {"2026-06-30": 2320}).meter
    multipliers.change(meter, meter.readings.latest("day").day, Decimal(2), [], "")
    read(_of("U23"), {"2026-06-30": 9}, register="max_demand")
    point = meter.point
    point.fuse_a = Decimal(32)
    save_point(point, JUNE)
    unmetered = contract(24, group="R", contracted_kw=2)
    AgreedEnergy.objects.bulk_create(AgreedEnergy(contract=unmetered, month=month, kwh=150) for month in (MAY, JUNE))
    with _ksef():
        bill("2026-05")
        command("work")
    command("import_totals", "2026-05", _file("contract,net\nU/1,318.50"))


def _by_hand():
    Outage.objects.create(kind="failure", start="2026-04-20T08:00Z", end="2026-04-20T12:00Z")
    unsent = Document.objects.filter(einvoice__state="outside", issue_date="2026-06-05").first()
    receipt = by_hand.receipt(by_hand.of(unsent))
    _import("import_ksef_numbers", receipt.decode() if isinstance(receipt, bytes) else receipt)


@contextmanager
def _ksef():
    standin = StandIn()
    try:
        with (
            override_settings(KSEF_URL=standin.url, KSEF_TRANSPORT=standin.transport),
            patch("django.utils.timezone.now", standin.now),
        ):
            credentials.store("test", credentials.from_token(standin.token))
            deciding.choose("test")
            yield
            for _round in range(3):
                standin.advance(120)
                command("work")
            deciding.choose("off")
    finally:
        standin.stop()


def _charge(form, number, day="2026-06-20", **answers):
    typed = form({"whom": "contract", "contract": number, "day": day, "issue_date": day} | answers)
    charging.confirm(typed.result, token=uuid4(), seen=typed.result().fingerprint)


def _fees():
    _charge(ServiceForm, "U/1", item_5="on", way="next")
    _charge(ConnectionForm, "U/8", work="increase", group="III", previous_kw="400", kw="700", outlay="184000")


def _complaint():
    start, end = (datetime.fromisoformat(f"2026-06-{day}T07:00+02:00") for day in (12, 14))
    made = _of("U/2")
    outage = interruptions.save(bonuses.Interruption(start=start, end=end, cause="Awaria"), [made.point])
    for bonus in bonuses.Bonus.objects.filter(net=None):
        bonus.price_per_mwh, bonus.override_reason = Decimal(500), "cena zmyślona"
        proposing.save(bonus)
    about = {"contract": made, "kind": bonuses.Complaint.Kind.INTERRUPTION, "interruption": outage}
    complaint = complaints.save(bonuses.Complaint(received_on=date(2026, 7, 10), description="Bez prądu.", **about))
    attachments.add(complaint, [SimpleUploadedFile("zgłoszenie.txt", "Zmyślone zgłoszenie".encode())])
    granted = [each.pk for each in complaints.pending(complaint)]
    answer = complaints.Answer(bonuses.Complaint.Decision.GRANTED, date(2026, 7, 20), chosen=granted)
    complaints.decide(complaint, answer, complaints.draft(complaint, answer).mark)


def _corrections():
    _import(
        "import_readings", _READINGS + "590999000000000018,A0000001,2026-05-31,active_import,302941.604", "--replace"
    )
    command("correct", "2026-05", "--issue", "--issue-date", "2026-06-25")
    correcting.cancel(Document.objects.filter(payer__code="K0003").get(), date(2026, 6, 25), "Pomyłka")


def _payments():
    _import("import_balances", "customer_id,balance,date,reference\nK0005,120.50,2026-04-30,FS 12/04/2026")
    late = Document.objects.filter(payer__code="K0008", kind="invoice").earliest("pk")
    paid = bank.Move(str(late.to_pay), late.number, late.payer.name, bank.account(1), day="2026-06-24")
    owed = Document.objects.filter(payer__code="K0007", kind="invoice").earliest("pk").to_pay
    _import("import_bank", bank.mt940(paid, bank.Move(str(owed), "za coś", "Ktoś Nieznany", day="2026-06-24")))
    layouts.hold(_file("Kiedy;Ile\n2026-06-24;1,00"), "nieznany.csv")


def _collection():
    Arrangement.objects.create(customer=_of("U/6").customer, paused_until=date(2026, 8, 31), reason="Ugoda")
    collection.create(Timeline([], Period.month_of(date(2026, 7, 1))))


def _june():
    """Some contracts have their data, and the rest are parked."""
    _import("import_readings", _READINGS + "590999000000000018,A0000001,2026-06-30,active_import,303600")
    _import("import_readings", _READINGS + "590999000000000025,A0000002,2026-06-30,active_import,361400")
    point = _of("U/7").point
    proposed = estimates.propose(point, Request(days=Period.month_of(JUNE)))
    estimates.accept(point, [], proposed.profiles, own_note="", user=USER)
    draft("2026-06")
    checks.waive([checks.open_checks().earliest("pk").pk], "Odczyt dojdzie później", USER)
