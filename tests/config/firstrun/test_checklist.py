import re
from datetime import date
from html import unescape
from io import BytesIO

import numpy as np
import pytest
from django.contrib.auth.models import User
from python_calamine import CalamineWorkbook

from billing.delivery import ordering
from billing.delivery.ksef.models import Link
from billing.invoices.models import Operator
from common.access.roles import Role, set_roles
from common.tables import writing
from config.firstrun import checklist, openings, urls
from customers.metering import editing, series
from customers.metering.models import ProfileMonth
from tariffs.models import Tariff
from tests.helpers import bill, command, contract, metered, read


@pytest.fixture
def real(installed, settings):
    settings.EMAIL_BACKEND = "billing.delivery.mail_settings.backend"
    Operator.objects.update(made_up=False)


def done():
    return {step.name for step in checklist.steps() if step.done}


def test_ticks_follow_what_is_stored_and_the_dashboard_shows_them_until_the_last(real, clerk):
    assert done() == {"user", "operator"}
    clerk.post("/start/tariff/", {"tariff": "elwo-2026"})
    assert done() == {"user", "operator", "tariff"}
    made = contract()
    ordering.print_everything()
    assert done() == {"user", "operator", "tariff", "contracts", "mail"}
    assert "First steps: 5 of 7 done" in clerk.get("/").text
    for step in checklist.steps():
        assert clerk.get(step.url).status_code == 200
    read(made, {"2026-04-30": 1000})
    assert "First steps: 6 of 7 done" in clerk.get("/").text
    clerk.post("/ksef/by-hand/settings/", {"by_hand": "hold"})
    assert "step-readings" not in clerk.get("/").text
    assert "ready to bill" in clerk.get("/start/").text


@pytest.mark.parametrize(("environment", "settled"), [("off", False), ("test", False), ("production", True)])
def test_ksef_is_required_and_a_trial_environment_does_not_settle_it(real, environment, settled):
    Link.objects.create(pk=1, environment=environment)
    step = next(step for step in checklist.steps() if step.name == "ksef")
    assert (step.optional, step.done) == (False, settled)


def test_a_new_tenant_does_not_bring_the_checklist_back_but_unset_mail_keeps_it(real, clerk):
    metered(), bill("2026-05"), contract(2, start="2026-06-01")
    assert checklist.unfinished()
    ordering.print_everything()
    assert not checklist.unfinished()


def test_ones_own_tariff_counts_once_it_is_active(real):
    Tariff.objects.update(code="ours", active=False)
    assert "tariff" not in done()
    Tariff.objects.update(active=True)
    assert "tariff" in done()


def test_a_copy_made_as_ones_own_is_not_proposed_as_the_originals_successor(real, clerk):
    link = unescape(re.search(r'href="([^"]*/copy/[^"]*)"', clerk.get("/start/tariff/").text)[1])
    assert not any(field.value() for field in clerk.get(link).context["form"])


def test_an_opening_reading_is_due_on_the_eve_of_the_first_day_billed_here(real, install_tariffs):
    read(contract(1), {"2026-04-30": 1})
    read(contract(2), {"2026-05-31": 1})
    read(contract(3), {"2026-04-30": 1}, register="max_demand")
    read(contract(4, fields={"billed_until": "2026-05-31"}), {"2026-05-31": 1})
    contract(5, fields={"billed_until": "2026-05-31", "end": "2026-05-31"})
    contract(6, tariff="pkp-2010", group="R", start="2010-10-01")
    profile = ProfileMonth(point=contract(7).point, channel="active_import", month=date(2026, 5, 1))
    editing.save_profile(profile, np.full(31 * 96, series.SCALE), "")
    assert [each.contract.number for each in openings.lacking()] == ["U2", "U3"]


@pytest.mark.parametrize("language", ["pl", "en"])
def test_the_sheet_of_opening_readings_imports_once_it_is_filled_in(real, clerk, tmp_path, language):
    contract(1), contract(2, fields={"billed_until": "2026-06-30"})
    sheet = clerk.get("/start/readings/sheet/", headers={"Accept-Language": language}).getvalue()
    header, *rows = CalamineWorkbook.from_filelike(BytesIO(sheet)).get_sheet_by_index(0).to_python()
    assert [row[2] for row in rows] == ["2026-04-30", "2026-06-30"]
    for row in rows:
        row[1], row[5] = "L1", 1000
    with (tmp_path / "filled.xlsx").open("wb") as file:
        writing.write_xlsx(header, rows, file)
    command("import_readings", tmp_path / "filled.xlsx")
    assert not openings.lacking()


def test_only_an_administrator_sets_things_up(real, client):
    user = User.objects.create_user("clerk")
    set_roles(user, [Role.CLERK, Role.TARIFF_EDITOR])
    client.force_login(user)
    assert 'href="/start/' not in client.get("/").text.partition("<main")[2]
    for route in urls.urlpatterns:
        if route.name != "first_user":
            assert client.post(f"/{route.pattern}").status_code == 403, route
