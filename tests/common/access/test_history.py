from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver

from common.access.models import Action, Change
from common.display import plain
from common.views import EditPage, FormPage
from config.history import CATALOGUE
from customers.models import Customer
from tariffs.models import NationalFigure, Tariff
from tests.common.access.people import edit, opened, person
from tests.helpers import CASES, command, contract, metered, read
from tests.tariffs.support import url


def history(client, query="", **request):
    """Each entry as it reads, the newest first."""
    rows = client.get(f"/history/?{query}", **request).text.partition("<tbody>")[2].partition("</tbody>")[0]
    return [plain(row.replace("<td", " <td")) for row in rows.split("</tr>")[:-1] if 'class="empty"' not in row]


def test_an_edit_is_noted_with_who_what_and_why_and_is_linked_from_its_record(installed):
    customer, other, clerk = contract(1).customer, contract(2).customer, person("ala", "clerk")
    edit(clerk, f"/customers/{customer.pk}/edit/", city="<b>Łąka</b>", why="Letter of 3 May")
    edit(clerk, f"/customers/{other.pk}/edit/", city="Pole")
    query = f"about=customers.customer:{customer.pk}"
    assert f'href="/history/?{query}"' in clerk.get(customer.get_absolute_url()).text
    [entry] = history(clerk, query)
    assert entry.endswith("ala Customer Odbiorca 1 · changed City: Przykładowo → <b>Łąka</b> Letter of 3 May")
    assert history(clerk, "q=laka") == history(clerk, "q=letter") == [entry]
    assert len(history(clerk, "user=ala&kind=customers.customer")) == 2
    assert history(clerk, "kind=metering.meter") == history(clerk, "until=2020-01-01") == []
    assert "Miejscowość: Przykładowo" in history(clerk, query, headers={"Accept-Language": "pl"})[0]
    assert "Letter of 3 May" in b"".join(clerk.get("/history/?export=csv").streaming_content).decode()


def test_what_changed_nothing_or_was_refused_leaves_no_entry(installed, administrator):
    made = contract()
    edit(administrator, f"/customers/{made.customer_id}/edit/")
    administrator.post(f"/customers/{made.customer_id}/delete/")
    administrator.post("/runs/start/", {"month": "never"})
    page = f"/users/{administrator.user.pk}/edit/"
    administrator.post(page, opened(administrator, page) | {"first_name": "X", "roles": []})
    assert not Action.objects.exists()


def test_terms_show_under_their_contract_and_readings_under_their_meter(installed, administrator):
    made = contract()
    reading = read(made, {"2026-05-31": 1660})
    edit(administrator, f"/contracts/{made.pk}/terms/{made.terms.get().pk}/", contracted_kw="15", reason="Annex 1")
    edit(administrator, f"/readings/{reading.pk}/edit/", value="1670.5")
    administrator.post(f"/readings/{reading.meter.readings.current().get().pk}/withdraw/")
    [terms] = history(administrator, f"about=customers.contract:{made.pk}")
    assert "Contracted power, kW: 12 → 15" in terms and terms.endswith("Annex 1")
    withdrawn, mended = history(administrator, f"about=metering.meter:{reading.meter_id}")
    assert "1660 → 1670.5" in mended and "withdrawn" in withdrawn and "1670.5" in withdrawn


def test_a_deleted_record_keeps_its_history(installed, administrator):
    customer = Customer.objects.create(code="K9", name="Pomyłka")
    administrator.post(f"/customers/{customer.pk}/delete/")
    assert "Customer Pomyłka · deleted" in history(administrator)[0]


def test_rates_groups_and_national_figures_are_noted(installed):
    editor, tariff = person("ela", "tariff_editor"), Tariff.objects.get()
    grid = url("tariff_grid", tariff.pk)
    cell = next(field.name for field in editor.get(grid).context["form"] if field.label == "Quality rate · C11")
    edit(editor, grid, **{cell: "0,04", "why": "Misread"})
    edit(editor, url("group_change", tariff.groups.get(code="C11").pk), name="Small")
    figure = NationalFigure.objects.filter(kind="vat").last()
    edit(editor, url("nationalfigure_change", figure.pk), source="Journal")
    group, rate = history(editor, f"about=tariffs.tariff:{tariff.pk}")
    assert rate.endswith("changed Quality rate · C11: 0.0332 zł/kWh → 0.04 zł/kWh Misread")
    assert "C11 · elwo-2026" in group and "→ Small" in group
    assert "→ Journal" in history(editor, "kind=tariffs.nationalfigure")[0]


def test_users_and_settings_are_in_the_history_for_administrators_only(installed, administrator):
    user = person("ala", "viewer")
    edit(administrator, f"/users/{user.user.pk}/edit/", roles=["clerk"])
    edit(administrator, "/operator/", payment_days="21")
    operator, roles = history(administrator)
    assert "14 → 21" in operator and "Roles: Viewer → Clerk" in roles
    assert history(user) == []


def test_a_run_is_one_entry(installed, administrator):
    metered(1), metered(2)
    administrator.post("/runs/start/", {"month": "2026-05"})
    [entry] = history(administrator, "kind=bulk")
    assert entry.endswith("boss Month drafted · 2026-05") and not Change.objects.exists()


def test_an_import_is_one_entry_and_costs_three_queries(installed, administrator):
    file = next(case for case in sorted(CASES.glob("*/contracts.csv")) if not list(case.parent.glob("*.toml")))
    with CaptureQueriesContext(connection) as queries:
        command("import_contracts", file)
    assert len([each for each in queries if '"access_' in each["sql"]]) == 3
    [entry] = history(administrator)
    assert entry.endswith("command line Contracts imported · contracts.csv")


def test_every_form_has_its_own_words_in_the_history():
    def routes(patterns, namespace=""):
        for each in patterns:
            if isinstance(each, URLResolver):
                yield from routes(each.url_patterns, each.namespace or namespace)
            else:
                yield f"{namespace}:{each.name}".lstrip(":"), getattr(each.callback, "view_class", object)

    forms = {
        name
        for name, page in routes(get_resolver().url_patterns)
        if issubclass(page, FormPage) and not issubclass(page, EditPage)
    }
    assert "payments:payment" in forms
    assert forms - {*CATALOGUE.titles, *CATALOGUE.bulk, *CATALOGUE.ignored} == set()
