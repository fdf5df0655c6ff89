"""An installation of the first release goes on into a year whose figures it never knew. Those here are made up."""

import json
from datetime import date
from pathlib import Path

import pytest
from django.core.management import CommandError

from common.periods import Period, add_months
from tariffs.models import NationalFigure
from tariffs.national import INTEREST
from tests.billing.delivery.smtp import mail_server
from tests.helpers import command

RATES = {
    "oze": "9.10",
    "cogeneration": "3.20",
    "capacity": "0.25",
    "capacity_flat_1": "5",
    "capacity_flat_2": "12",
    "capacity_flat_3": "20",
    "capacity_flat_4": "28",
}
# Each meter's reading of 30 June 2026, and what it adds in each month after it.
METERS = {"590999000000000018,A0000001": (303600, 600), "590999000000000025,A0000002": (361400, 100)}
MONTHS = [Period.month_of(add_months(date(2026, 6, 1), step)) for step in range(8)]


@pytest.fixture
def mailbox(settings):
    with mail_server() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


def bill(month):
    """Returns what the command says of the parked contracts, among which are those that have no readings."""
    issued = max(month.stop, date(2026, 7, 20))
    try:
        command("bill", f"{month.start:%Y-%m}", "--issue", "--issue-date", issued)
    except CommandError as error:
        assert "Contracts parked" in str(error)
        return str(error)
    return ""


@pytest.mark.slow
def test_an_installation_from_the_first_release_loads_new_figures_and_mails_january(
    transactional_db, mailbox, tmp_path
):
    command("restore", Path(__file__).with_name("0.1.0.tar.gz"))
    # Its operator had entered interest of their own, so the shipped rates stay out.
    later = NationalFigure.objects.filter(kind__in=INTEREST, first__gte=date(2026, 4, 1))
    assert sorted(later.values_list("value", flat=True)) == [9, 14]

    readings = [
        f"{meter},{month.last},active_import,{june + step * monthly}"
        for meter, (june, monthly) in METERS.items()
        for step, month in enumerate(MONTHS)
    ]
    (table := tmp_path / "readings.csv").write_text("\n".join(["ppe,meter,date,register,value", *readings]))
    command("import_readings", table)
    for month in MONTHS[:-1]:
        bill(month)
    assert "U/1 (590999000000000018) [national_figure_missing]" in bill(MONTHS[-1])

    rows = (f'{{ kind = "{kind}", from = 2027-01-01, to = 2027-12-31, value = {RATES[kind]} }}' for kind in RATES)
    (file := tmp_path / "2027.toml").write_text(f"figures = [{', '.join(rows)}]")
    command("import_figures", file)
    assert "national_figure_missing" not in bill(MONTHS[-1])
    command("work")

    exported = json.loads(command("export_invoices", "--format", "json"))
    january = {each["customer_id"]: each for each in exported if each["from"] == "2027-01-01"}
    assert {line["charge"]: line["net"] for line in january["K0001"]["lines"]} == {
        "network_fixed": "86.40",  # 12 kW × 7.20
        "network_variable": "155.22",  # 600 kWh × 0.2587
        "quality": "19.92",  # 600 kWh × 0.0332
        "oze": "5.46",  # 0.6 MWh × 9.10
        "cogeneration": "1.92",  # 0.6 MWh × 3.20
        "capacity": "28.00",  # above 2800 kWh a year
    }
    assert january["K0001"]["gross"] == "365.21"  # 296.92 × 1.23
    for customer, address in (("K0001", "biuro@example.com"), ("K0002", "k2@example.com")):
        (message,) = [each for each in mailbox.messages if january[customer]["number"] in each["Subject"]]
        assert address in message["To"]
        assert next(message.iter_attachments()).get_content().startswith(b"%PDF")
    assert "All is in order" in command("verify")
