"""Column mappings: reading with them, and making one from an upload."""

import re
from decimal import Decimal

import pytest
from django.urls import reverse

from customers.importing import File
from customers.mappings.models import Mapping
from customers.mappings.samples import Sample
from customers.uploads import deciding
from customers.uploads.models import Upload
from tests.customers.profiles.support import PPE, load, months, refused, stored
from tests.helpers import command, confirmed, questions

pytestmark = pytest.mark.usefixtures("points")
HEADER = "Doba;Czas;A+;A-"
LINES = ["Eksport;maj", "Punkt;Doba;Czas;Typ;Ilość", *(f"{PPE};01.05.2026;0:15;{kind}" for kind in ("A+;6", "<b>A-;2"))]
ROLES = {f"column_{place}": role for place, role in enumerate(["ppe", "start", "time", "kind", "value"])}


def mapping(**fields):
    columns = {"start": 0, "time": 1, "active_import": 2, "active_export": 3}
    usual = {"name": "own", "header": HEADER.split(";"), "columns": columns, "unit": "kWh", "stamp": "start"}
    return Mapping.objects.create(**usual | fields)


@pytest.mark.parametrize(
    ("fields", "time", "start", "value"),
    [
        ({"unit": "Wh"}, "10:15", "10:15", "0.006"),
        ({"unit": "MWh", "stamp": "end"}, "10:15", "10:00", "6000"),
        ({"unit": "kW", "clock": "winter"}, "10:15-10:30", "11:15", "1.5"),
        ({"unit": "kW", "clock": "utc", "stamp": "end", "minutes": 60}, "10", "11:00", "6"),
        ({"stamp": "end", "minutes": 15}, "23:45-00:00", "23:45", "6"),
        ({}, "0,427083333", "10:15", "6"),
    ],
)
def test_a_saved_mapping_is_recognised_and_applies_its_unit_stamp_and_clock(write, fields, time, start, value):
    mapping(**fields)

    load(write(HEADER, f"01.05.2026;{time};6;0"), ppe=PPE)

    assert stored() == {f"2026-05-01T{start}+02:00": Decimal(value)}


@pytest.mark.parametrize(
    ("day", "ends"), [("25.10.2026", "1 2 3 3 4"), ("25.10.2026", "1 2 2 3 4"), ("29.03.2026", "1 3 4 5 6")]
)
def test_end_stamps_may_show_either_clock_at_the_change(write, day, ends):
    mapping(stamp="end")

    preview = load(write(HEADER, *(f"{day};{end};{n};" for n, end in enumerate(ends.split()))), ppe=PPE)

    assert (list(stored().values()), preview.warnings) == ([0, 1, 2, 3, 4], [])


def test_a_day_that_ends_with_its_own_00_00_is_refused(write):
    mapping(stamp="end")

    assert "Write it as 24:00" in refused(write(HEADER, "02.05.2026;23:45;1;", "02.05.2026;00:00;1;"), ppe=PPE)


def test_a_chosen_mapping_finds_its_columns_in_any_order(write):
    mapping()
    path = write("A-;A+;Czas;Doba", "1;2;10:15;2026-05-01")

    assert "layout is not known" in refused(path, ppe=PPE)
    command("import_profiles", path, "--point", PPE, "--mapping", "own")

    assert (months()["2026-05"].total, months("active_export")["2026-05"].total) == (2, 1)


def test_a_file_without_a_header_is_read_from_its_first_row(write):
    path = write("2026-05-01;10:15;2;1", "2026-05-01;10:30;3;1")

    load(path, ppe=PPE, mapping=mapping(header=[]).pk)

    assert (list(stored().values()), Sample.of(path).header_row) == ([2, 3], 0)


def test_two_mappings_with_one_header_need_a_choice(write):
    mapping(), mapping(name="other", unit="Wh")

    assert "other, own" in refused(write(HEADER, "2026-05-01;10:15;2;1"), ppe=PPE)


@pytest.fixture
def page(clerk, write):
    """The address for mapping an upload in an unknown layout."""
    upload = deciding.send([File("own.csv", write(*LINES))])
    command("work")
    return f"{reverse('mappings:mapping_new')}?upload={upload.pk}"


def test_a_mapping_is_saved_only_as_it_was_shown_and_the_upload_is_read_with_it(clerk, page):
    typed = {**ROLES, "name": "Own", "unit": "kW", "stamp": "end", "clock": "local"}
    asking = clerk.post(page, typed).text
    assert "<b>" not in asking
    kinds = re.findall(r'name="(kind_\w+)"', asking)
    typed |= dict(zip(kinds, ["active_import", "-"], strict=True))

    shown = clerk.post(page, typed)
    assert re.search(r"00:00–00:15</td>\s*<td class=\"number\">1\.5<", shown.text)
    typed["save"] = shown.context["fingerprint"]
    assert "nothing is saved yet" in clerk.post(page, typed | {"unit": "kWh"}).text
    assert clerk.post(page, typed).status_code == 302
    command("work")
    deciding.approve(Upload.objects.get().pk, replace=False)
    command("work")

    assert (stored(), stored("active_export")) == ({"2026-05-01T00:00+02:00": Decimal("1.5")}, {})


def test_a_mapping_without_a_date_or_values_is_not_saved(clerk, page):
    answer = clerk.post(page, {"column_0": "ppe", "name": "Own", "unit": "kW", "stamp": "end", "clock": "local"})

    assert len(answer.context["form"].non_field_errors()) == 2
    assert not Mapping.objects.exists()


def test_mappings_are_listed_shown_and_deleted(clerk):
    saved = mapping()

    assert saved.get_absolute_url() in clerk.get(reverse("mappings:mapping_new"), follow=True).text
    assert "Active energy fed in" in clerk.get(saved.get_absolute_url()).text
    clerk.post(reverse("mappings:mapping_delete", args=[saved.pk]))

    assert not Mapping.objects.exists()


def edit_page(clerk, saved):
    """The address, and the form as it is shown."""
    url = reverse("mappings:mapping_edit", args=[saved.pk])
    page = clerk.get(url)
    shown = {field.name: field.value() or "" for field in page.context["form"]}
    return url, shown | {"version": page.context["view"].version()}


def test_an_edit_says_what_it_changes_and_a_waiting_preview_is_made_again(clerk, write):
    url, typed = edit_page(clerk, mapping(minutes=15))
    upload = deciding.send([File("own.csv", write(HEADER, "01.05.2026;10:15;6000;0"))], ppe=PPE)
    command("work")
    typed |= {"unit": "Wh", "column_3": ""}

    assert "“kWh, kvarh” becomes “Wh, varh”" in questions(clerk.post(url, typed))
    assert Mapping.objects.get().unit == "kWh"
    confirmed(clerk, url, typed)
    assert Upload.objects.get().state == Upload.State.WAITING
    command("work")
    deciding.approve(upload.pk, replace=False)
    command("work")

    assert (list(stored().values()), stored("active_export")) == ([6], {})


def test_an_edit_adds_a_kind_and_keeps_the_rules_of_a_new_mapping(clerk):
    saved = mapping(columns={"start": 0, "kind": 2, "value": 3}, kinds={"A+": "active_import", "Q": ""})
    url, typed = edit_page(clerk, saved)

    assert "Choose the column with the date." in clerk.post(url, typed | {"column_0": ""}).text
    confirmed(clerk, url, typed | {"further_kind": "A-", "further_channel": "active_export"})

    assert Mapping.objects.get().kinds == {"A+": "active_import", "Q": "", "A-": "active_export"}
