from decimal import Decimal

import pytest

from tariffs import consistency, grid, models, store
from tests.tariffs.support import FIXED, SHIPPED, content, rate, shipped, shown_values, small, type_in_grid, url

AREAS = "[groups]\nC11 = {}\nC21 = {}\n[areas]\nnorth = {}\nsouth = {}"


def loaded(*rates, **options):
    return store.import_file(small(*rates, **options)).tariff


def figures(tariff):
    return {(each.groups, each.area): each.rate for each in content(tariff).rates}


def every_cell(tariff):
    return {
        (area, key): cell
        for area in grid.areas(tariff) or [""]
        for key, cell in grid.cells(grid.tables(tariff, area)).items()
    }


@pytest.mark.parametrize("code", SHIPPED)
def test_every_shipped_rate_has_a_cell(db, code):
    tariff = content(store.save(shipped(code), activate=True).tariff)
    assert {cell.rate.row for cell in every_cell(tariff).values() if cell.filled} == {each.row for each in tariff.rates}


@pytest.mark.parametrize("code", SHIPPED)
def test_saving_an_untouched_grid_changes_nothing(admin_client, code):
    tariff = store.save(shipped(code), activate=True).tariff
    assert "No rate was changed" in type_in_grid(admin_client, tariff, {}).text


@pytest.mark.parametrize("code", SHIPPED)
def test_editing_cells_leaves_all_other_cells_as_they_were(db, code):
    tariff = store.save(shipped(code), activate=True).tariff
    before, first = every_cell(content(tariff)), next(iter(grid.areas(content(tariff))), "")
    chosen = [(key, cell) for (area, key), cell in before.items() if area == first and cell.filled][::3]
    entries = {key: (Decimal(1000 + index), cell.rate.per) for index, (key, cell) in enumerate(chosen)}
    grid.enter(tariff.pk, first, entries, user="")
    expected = {place: cell.rate.rate for place, cell in before.items()}
    expected |= {(first, key): value for key, (value, _) in entries.items()}
    assert {place: cell.rate.rate for place, cell in every_cell(content(tariff)).items()} == expected


def test_a_cell_takes_a_decimal_comma_and_a_unit(admin_client, draft):
    type_in_grid(admin_client, draft, {"Variable network rate · B21": ("0,37012", "kWh")})
    row = rate(draft, "network_variable", "B21")
    assert (row.rate, row.per, row.clause) == (Decimal("0.37012"), "kWh", "7.1")


@pytest.mark.parametrize("typed", ["0,2x", "-1", "10000000", "0,123456789"])
def test_one_bad_cell_saves_nothing_and_keeps_what_was_typed(admin_client, draft, typed):
    page = type_in_grid(admin_client, draft, {"Quality rate · C11": typed, "Quality rate · C21": "0,0444"}).text
    assert f'value="{typed}"' in page
    assert 'value="0,0444"' in page
    assert rate(draft, "quality", "C21").rate == Decimal("0.0332")


def test_a_row_for_everyone_is_split_by_group_and_area(admin_client):
    tariff = loaded(parts=AREAS)
    type_in_grid(admin_client, tariff, {"Fixed network rate · C21": "6"}, "?area=south")
    assert figures(tariff) == {((), ("north",)): 5, (("C11",), ("south",)): 5, (("C21",), ("south",)): 6}


def test_a_shared_row_stays_whole_when_all_its_cells_agree(admin_client):
    tariff = loaded(parts=AREAS)
    type_in_grid(admin_client, tariff, {"Fixed network rate · C11": "6", "Fixed network rate · C21": "6,00"}, "?area=")
    assert figures(tariff) == {((), ()): 6}


def test_a_fire_brigade_keeps_its_discount_when_a_shared_row_is_split(admin_client):
    shared = '{ charge = "network_variable", rate = 0.25, per = "kWh" }'
    tariff = loaded(shared, parts="[groups]\nC11 = {}\nC21 = {}\nC11s = {}")
    type_in_grid(admin_client, tariff, {"Variable network rate · C21": "0,3"})
    assert figures(tariff)[("C11s",), ()] == Decimal("0.2")  # 0.25 × 0.8


def test_an_empty_cell_can_be_filled_and_emptied(admin_client):
    tariff = loaded(FIXED)
    type_in_grid(admin_client, tariff, {"Price of energy · C11": "0,55"}, "?all=1")
    assert (rate(tariff, "energy", "C11").rate, rate(tariff, "energy", "C11").per) == (Decimal("0.55"), "kWh")
    type_in_grid(admin_client, tariff, {"Price of energy · C11": ""})
    assert len(content(tariff).rates) == 1


def test_a_zoned_group_has_a_cell_for_each_zone_and_cannot_have_both_kinds(admin_client):
    zones = 'otherwise = "night"\nzones = [{ zone = "day", hours = "06-22" }]'
    tariff = loaded(parts=f'[groups]\nC12 = {{ schedule = "two" }}\n[schedules.two]\n{zones}')
    typed = {"Variable network rate · C12 · day zone": "0,3", "Variable network rate · C12 · night zone": "0,1"}
    assert "can both match" in type_in_grid(admin_client, tariff, typed | {"Variable network rate · C12": "0,2"}).text
    type_in_grid(admin_client, tariff, typed)
    assert len(content(tariff).rates) == 3
    assert not consistency.faults(content(tariff))


def test_typing_an_unreadable_rate_makes_it_readable(admin_client):
    tariff = loaded('{ charge = "quality", groups = "C11", unreadable = true, per = "kWh", printed = "?", note = "x" }')
    type_in_grid(admin_client, tariff, {"Quality rate · C11": "0,01"})
    row = rate(tariff, "quality", "C11")
    assert (row.rate, row.unreadable, row.printed, row.note) == (Decimal("0.01"), False, "", "")


def test_a_stale_page_does_not_undo_a_colleagues_edit(admin_client, draft):
    stale = shown_values(admin_client.get(url("tariff_grid", draft.pk)).context["form"])
    type_in_grid(admin_client, draft, {"Quality rate · C11": "0,04"})
    admin_client.post(url("tariff_grid", draft.pk), stale)
    assert rate(draft, "quality", "C11").rate == Decimal("0.04")


def test_a_billed_cell_is_superseded_and_cannot_be_emptied(admin_client, elwo):
    old = rate(elwo, "quality", "C11")
    models.Rate.objects.filter(pk=old.pk).update(billed=True)
    assert "has been billed" in type_in_grid(admin_client, elwo, {"Quality rate · C11": ""}).text
    assert f'?rate={old.pk}"' in type_in_grid(admin_client, elwo, {"Quality rate · C11": "0,04"}).text
    assert models.Rate.objects.get(superseded_at__isnull=False).rate == Decimal("0.0332")
