"""Each reader: the way in that users take, valid files for it, and what must be stored beforehand."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User

from billing.api import tokens
from billing.invoices.models import Check
from billing.payments.bank import layouts
from billing.payments.bank.models import Layout
from billing.payments.bank.readers import mapped
from common.access.roles import Role, set_roles
from common.text import Refusal, Text
from customers.importing import File
from customers.mappings.models import Mapping
from customers.mappings.samples import Sample
from customers.uploads import keeping, kinds
from tariffs import store
from tests.billing.api.conftest import Program
from tests.billing.payments.bank import cases
from tests.billing.payments.bank import support as bank
from tests.billing.payments.support import customer, invoice
from tests.customers.imports.support import as_csv, contract_row, grid, reading_row
from tests.customers.imports.workbooks import ods, xls, xlsx, zipped
from tests.customers.profiles import test_iec as iec
from tests.customers.profiles import test_layouts as portals
from tests.helpers import CASES, command, contract, draft, metered, ppe, read

PPE = ppe(1)


@dataclass(frozen=True)
class Reader:
    # Given a path and what `prepare` returned.
    read: Callable
    samples: list[bytes]
    prepare: Callable = lambda: None
    # In the quick form.
    inputs: int = 8


def lines(*rows):
    return "".join(f"{row}\r\n" for row in rows).encode()


def by_command(name, *options):
    return lambda path, _: command(name, *options, path)


def then_billed(name, *options):
    def load(path, _):
        command(name, *options, path).encode()
        draft("2026-05")
        assert not [*Check.objects.filter(code="internal_error").values()]

    return load


def _begun():
    read(contract(), {"2026-04-30": 1000})


def _for_tariffs():
    metered(1), metered(2, group="C21", contracted_kw=50, reactive="whole_day", overrun=True)


def _for_bank():
    invoice(customer(), 100, "2026-06-01")
    Layout.objects.create(name="B", header=bank.HEADER, signature=mapped.signature(bank.HEADER), columns=bank.COLUMNS)


def _for_bank_tables():
    _for_bank()
    for case in cases.TABLES:
        case.save_mapping()


def _for_mapping():
    contract()
    columns = {"start": 0, "time": 1, "active_import": 2, "active_export": 3}
    Mapping.objects.create(name="own", header=["Doba", "Czas", "A+", "A-"], columns=columns, unit="kW", stamp="end")


def _for_api():
    _begun()
    set_roles(user := User.objects.create_user("meters"), [Role.CLERK])
    return Program(tokens.create(name="Odczyty", user=user, may_send=True, by="admin"))


def _posted(route):
    def post(path, program):
        answer = program.post(route, path.read_bytes())
        assert answer.status_code in (200, 400, 409, 413, 422)
        if answer.status_code != 200:
            raise Refusal(*(Text("{said}", {"said": each["message"]}) for each in answer.json()["errors"]))

    return post


def _recognised(path, _):
    """What an upload goes through when the clerk does not say what it holds."""
    with keeping.unpacked([File("sent", path)]) as files:
        if not kinds.recognise(files[0].path):
            raise Refusal(Text("unknown"), *kinds.near_misses(files[0].path))


def _proposed(path, _):
    layout = layouts.propose(path)
    if {"day", "amount"} <= layout.columns.keys():
        layouts.trial(layout)
    layout.save()


def _json(value):
    return json.dumps(value, indent=1).encode()


_FULL = contract_row(
    nip="9990000014", email="a@example.com", payment_days="14", country="PL", connection_kw="40", fuse_a="25",
    phases="3", billing_months="1", end="2027-04-30", billed_until="", reactive="whole_day", tg_phi0="0.4",
    overrun="yes", loss_active_pct="3", loss_reactive_pct="10", relief_pct="15", security_factor="1", subscriptions="1",
    hours_per_month="", cluster_share_pct="", payer_id="", monthly_kw="", address="Hala 2", merged_as="",
)  # fmt: skip
_MONTHLY = contract_row(2, group="C21", contracted_kw="50", monthly_kw=";".join(["50"] * 12), payer_id="K1")
_CONTRACTS = [as_csv(_FULL), as_csv(_FULL, _MONTHLY, contract_row(start="2026-05-15", contracted_kw="14"))]
_READ = [
    reading_row(multiplier="1", digits="6", method="remote", note="uwaga", zone=""),
    reading_row(value="9", register="max_demand"),
    reading_row("2026-05-15", "10", meter="M2", multiplier="40"),
]
_TYPED = grid([reading_row(date(2026, 5, 31), Decimal("1660.5")), reading_row(date(2026, 6, 30), 2000)])
_WEB_ROWS = (_READ[0].keys(), _READ[0].values())
_WEB_PAGE = lines("<html><table>", *(f"<tr><td>{'<td>'.join(map(str, row))}" for row in _WEB_ROWS), "</table>")
_STANDARD = [
    lines("ppe,start,active_import,active_export", *(f"{PPE},2026-05-01T00:{m}+02:00,1.25,0" for m in ("00", "15"))),
    lines("ppe;start;minutes;active_import", *(f"{PPE};25.10.2026 0{h}:00;60;1,5" for h in (1, 2, 2, 3))),
]
_MOVES = (
    bank.Move("123.00", "FV/2026/000001", "ODBIORCA 1", bank.account(1)),
    bank.Move("-5.00", "opłata"),
    bank.Move("-123.00", "FV/2026/000001", "ODBIORCA 1", bank.account(1), reversal=True),
)
_TABLE = bank.table(*_MOVES).encode()
_INTERIM = lines(
    ":20:A", f":25:{bank.OWN}", ":34F:PLN0,", ":13D:2606101200+0200", ":61:2606100610C123,00NTRFNONREF//1",
    ":86:FV/2026/000001", ":90C:1PLN123,00",
)  # fmt: skip
_FEES = [each["request"] for each in json.loads((CASES / "fees/expected.json").read_text("utf-8"))["fees"]]
_SHAPES = {tuple(sorted(each)): each for each in _FEES}.values()
_ITEM = {"ppe": PPE, "meter": "M-U1", "date": "2026-05-31", "register": "active_import", "value": 1660.5}
_INTERVAL = {"ppe": PPE, "start": "2026-05-01T00:00+02:00", "minutes": 15, "active_import": 1.5, "active_export": "0"}


def _profile(*samples, prepare=contract):
    return Reader(by_command("import_profiles", "--point", PPE), list(samples), prepare, 6)


def _tariff(name):
    return (store.SHIPPED / f"tariffs/{name}.toml").read_bytes()


READERS = {
    "contracts": Reader(then_billed("import_contracts"), _CONTRACTS),
    "changed contracts": Reader(then_billed("import_contracts"), _CONTRACTS, metered, 4),
    "readings": Reader(then_billed("import_readings", "--replace"), [as_csv(*_READ[:2]), as_csv(*_READ)], _begun),
    "xlsx": Reader(by_command("import_readings"), [xlsx(_TYPED)], _begun, 4),
    "ods": Reader(by_command("import_readings"), [ods(_TYPED)], _begun, 3),
    "xls": Reader(by_command("import_readings"), [xls(_TYPED)], _begun, 3),
    "zip": Reader(by_command("import_readings"), [zipped({"a/ż.csv": as_csv(_READ[0])})], _begun),
    "recognition": Reader(_recognised, [*_CONTRACTS, as_csv(*_READ), *_STANDARD, lines(iec.POWER, "(1)(1)")], inputs=6),
    "standard profile": _profile(*_STANDARD),
    "elicznik": _profile(
        lines(portals.ELICZNIK, *(f"2026-10-25 {hour}:00;1,5;pobór;" for hour in (2, 3, 3, 24))),
        lines(portals.ELICZNIK_2026, "2026-05-01 1:00;T1;2.5;pobór [kWh];Dane szacowane;"),
    ),
    "tauron report": _profile(
        lines(portals.REPORT, portals.report("25.10.2026 02:00", "1,5", 75), portals.report("25.10.2026 03:00", 3, 200))
    ),
    "enea": _profile(lines(portals.ENEA, *(f'"2026.10.25 0{h}:00:00";"0,5";"0,1";"9";"9"' for h in (1, 2, 2, 3)))),
    "pge": _profile(lines(portals.PGE, portals.pge("20260329", range(23)), portals.pge("20261025", range(25)))),
    "iec profile": _profile(lines("/ABC5meter", "0.0.0(00004711)", iec.POWER, "(0.12345)(0.4)", "(2)(0)", "!")),
    "mapped profile": _profile(
        lines("Doba;Czas;A+;A-", "01.05.2026;10:15;6;0", "01.05.2026;10:15-10:30;6,5;1"), prepare=_for_mapping
    ),
    "profile to map": Reader(lambda path, _: Sample.of(path).shown(), [lines("Doba;Czas;A+", "01.05.2026;10:15;6")]),
    "iec registers": Reader(
        by_command("import_readings", "--point", PPE),
        [
            lines("C.1.0(4711)", "0.9.2(260603)", "0.1.2*05(2606010000)", "1.8.0*05(12.5*kWh)", "2.8.0(0.03*MWh)",
                  "1.6.0*05(7*kW)(2605120730)"),
            lines("/POZ5sEAB-523.1234567-VP02.06*", "29.(03-06-26)", "0.8.0(000120.50)",
                  "0.8.0.01(00:00 01-06-26;000100.00)"),
        ],
        contract,
    ),
    "tariff": Reader(then_billed("import_tariff"), [_tariff("elwo-2026")], _for_tariffs, 4),
    "new tariff": Reader(by_command("import_tariff"), [_tariff("gdynia-2009"), _tariff("unihut-2006")], inputs=4),
    "mt940": Reader(
        by_command("import_bank"),
        [bank.mt940(*_MOVES).encode(), bank.mt940(*_MOVES, dialect=bank.labelled).encode(), _INTERIM],
        _for_bank,
    ),
    "camt": Reader(by_command("import_bank"), [bank.camt(*_MOVES).encode()], _for_bank),
    "bank table": Reader(by_command("import_bank"), [_TABLE], _for_bank),
    "bank table to map": Reader(_proposed, [_TABLE]),
    "bank's own forms": Reader(by_command("import_bank"), [each.in_utf8 for each in cases.BUILT_IN], _for_bank),
    "bank's own tables": Reader(by_command("import_bank"), [each.in_utf8 for each in cases.TABLES], _for_bank_tables),
    "bank's own tables to map": Reader(_proposed, [each.in_utf8 for each in cases.TABLES]),
    "bank zip": Reader(by_command("import_bank"), [zipped({"a": bank.mt940(*_MOVES), "b": _TABLE})], _for_bank, 4),
    "web page": Reader(by_command("import_readings"), [_WEB_PAGE], _begun, 4),
    "opening balances": Reader(
        by_command("import_balances"),
        [
            lines("customer_id;balance;date;due_date;reference;collection_account",
                  f"K1;120,50;2026-04-30;2026-05-14;F/1;{bank.account(7)}", "K1;-20;;;F/2;")
        ],
        customer,
    ),
    "earlier totals": Reader(
        by_command("import_totals", "2026-05"),
        [lines("contract;name;net;gross;kwh", "U1;A;100,00;123,00;660", "U1;A;1,00;1,23;1", "Razem;;101;124,23;661")],
        lambda: (metered(), draft("2026-05")),
    ),
    "calculate": Reader(by_command("calculate"), [_json([each]) for each in _SHAPES], store.install_shipped, 25),
    "api readings": Reader(
        _posted("readings"),
        [_json({"items": [_ITEM | {"multiplier": 1, "digits": 6, "note": "a", "zone": None}], "replace": True})],
        _for_api,
    ),
    "api profiles": Reader(_posted("profiles"), [_json({"items": [_INTERVAL]})], _for_api),
}  # fmt: skip
