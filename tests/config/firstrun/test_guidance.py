"""What leads a newcomer: the next step, the templates, and figures as people type them."""

import re
import zipfile
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from billing.delivery import ordering
from billing.invoices.models import Operator
from billing.payments.models import Entry
from customers.models import Contract, Customer, Terms
from tariffs import copying, models, store
from tests.helpers import command, contract, draft, read

pytestmark = pytest.mark.usefixtures("installed")
HEAD = "contract;customer_id;name;street;postal_code;city;ppe;tariff;group;start;contracted_kw;fuse_a\n"


def following(page):
    found = re.search(r"Next step: ([^→]*) →", page.text)
    return found and found[1]


def own_tariff(code="nasza"):
    days = {"valid_from": date(2026, 1, 1), "valid_to": date(2026, 12, 31)}
    return copying.copy(models.Tariff.objects.get(), code=code, name=code, replaces=False, user="", **days)


def saved(tmp_path, content):
    (path := tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_each_finished_step_names_the_next_until_the_first_run(clerk, settings):
    settings.EMAIL_BACKEND = "billing.delivery.mail_settings.backend"
    assert not following(clerk.get("/start/"))
    Operator.objects.update(made_up=False)
    assert following(clerk.post("/start/tariff/", {"tariff": "elwo-2026"}, follow=True)) == "Contracts"
    assert not following(clerk.get("/start/contracts/")) and not following(clerk.get("/contracts/"))
    made = contract(start="2020-01-01")
    page = clerk.post(f"/contracts/{made.pk}/handover/", {"billed_until": "2026-04-30"}, follow=True)
    assert following(page) == "Opening readings"
    read(made, {"2026-04-30": 1000})
    assert following(clerk.get("/start/readings/")) == "Mail"
    ordering.print_everything()
    assert following(clerk.get("/start/")) == "Invoices in KSeF"
    clerk.post("/ksef/by-hand/settings/", {"by_hand": "hold"})
    assert following(page := clerk.get("/")) == "Month-end readings" and "?day=2026-05-31" in page.text
    read(made, {"2026-05-31": 1660})
    assert following(clerk.get("/")) == "The first billing run"
    draft("2026-05")
    assert not following(clerk.get("/"))


@pytest.mark.parametrize(("language", "name"), [("en", "Contracts"), ("pl", "Umowy")])
def test_the_template_is_short_helps_and_imports_under_ones_own_tariff(clerk, tmp_path, language, name):
    models.Tariff.objects.filter(pk=own_tariff().pk).update(active=True)
    url = re.search(r'href="([^"]*contracts.xlsx[^"]*)"', clerk.get("/start/contracts/").text)[1]
    data = clerk.get(url, headers={"Accept-Language": language}).getvalue()
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    assert book.sheet_names == [name] and len(book.get_sheet_by_index(0).to_python()[0]) == 20
    assert zipfile.ZipFile(BytesIO(data)).read("xl/worksheets/sheet1.xml").count(b" prompt=") == 20
    command("import_contracts", saved(tmp_path, data))
    assert Terms.objects.get().tariff.code == "nasza" and Contract.objects.get().billed_until


def test_the_whole_template_has_every_column(clerk, tmp_path):
    data = clerk.get("/imports/templates/contracts.csv?whole").getvalue()
    assert b"tg_phi0" in data and b"tg_phi0" not in clerk.get("/imports/templates/contracts.csv").getvalue()
    command("import_contracts", saved(tmp_path, data))
    assert Contract.objects.count() == 1


def test_a_debt_needs_a_due_date_and_keeps_it(clerk, tmp_path):
    contract(1), contract(2)
    file = saved(tmp_path, "customer_id;balance\nK1;1 500,00 zł\nK2;-30 PLN\n")
    with pytest.raises(CommandError, match=r"Row 2.*no due date"):
        command("import_balances", file)
    assert not Entry.objects.exists()
    with file.open("rb") as sent:
        clerk.post("/accounts/opening/", {"file": sent, "due": "2026-04-14"})
    assert "2 unchanged" in command("import_balances", file)
    debt, credit = Entry.objects.order_by("pk")
    assert (debt.amount, debt.due_date, credit.amount) == (1500, date(2026, 4, 14), -30)


def test_the_template_of_balances_imports(clerk, tmp_path):
    Customer.objects.create(code="K0001", name="Odbiorca")
    command("import_balances", saved(tmp_path, clerk.get("/accounts/opening/template/").getvalue()))
    assert Entry.objects.values_list("amount", "due_date").get() == (500, date(2026, 4, 14))


def powered(tmp_path, *powers):
    rows = (f"U{n};K1;A;B 1;00-001;C;P{n};elwo-2026;C11;2026-05-01;{kw};25 A\n" for n, kw in enumerate(powers))
    command("import_contracts", saved(tmp_path, HEAD + "".join(rows)))


def test_a_power_may_carry_its_own_unit(tmp_path):
    powered(tmp_path, "12 kW", "12,5kw", "7")
    assert sorted(Terms.objects.values_list("contracted_kw", flat=True)) == [7, 12, Decimal("12.5")]


@pytest.mark.parametrize(
    ("powers", "cause"),
    [
        (["12 MW"], "not a number of kW"),
        (["12 kWh"], "not a number of kW"),
        (["12 zł"], "not a number of kW"),
        (["kW"], "not a number"),
        (["1,234 kW", "2.5 kW"], "may be thousands"),
    ],
)
def test_another_unit_is_refused(tmp_path, powers, cause):
    with pytest.raises(CommandError, match=cause):
        powered(tmp_path, *powers)


def test_the_review_of_a_copy_lists_what_was_left_unchanged(clerk):
    copy = own_tariff()
    url = f"/admin/tariffs/tariff/{copy.pk}/review/"
    before = clerk.get(url).context
    assert not before["changed"] and "Services" in map(str, before["same_parts"])
    copy.clauses.filter(key="overrun").update(reference="9.9.9")
    models.Rate.objects.filter(tariff=copy, charge="network_variable", rate=Decimal("0.2587")).update(rate="0.3")
    store.edited(copy)
    page = clerk.get(url)
    after = page.context
    assert "Left unchanged from elwo-2026" in page.text and after["changed"]
    assert len(after["unchanged"]) == len(before["unchanged"]) - len(after["changed"])
    gone = [
        str(subject) for subject, clause in before["same_clauses"] if (subject, clause) not in after["same_clauses"]
    ]
    assert gone == ["Exceeding contracted power"]
