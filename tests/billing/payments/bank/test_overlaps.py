from itertools import permutations

import pytest

from billing.payments.bank.models import Transfer
from tests.billing.payments.bank.support import Move, account, balances, camt, mt940, table

A, B, C = (Move(f"{day}.00", "FV/2026/000003", "KUŹNIA", account(2), f"2026-06-{day}") for day in (10, 20, 30))


@pytest.mark.parametrize(("first", "second"), [(mt940, mt940), *permutations((mt940, camt, table), 2)])
def test_an_overlap_adds_nothing_twice_and_equal_payments_all_count(park, load, layout, first, second):
    load(first(A, B, B))
    result = load(second(B, B, B, C))
    assert (len(result.added), result.known) == (2, 2)
    assert balances(park.forge) == [369 - 10 - 3 * 20 - 30]


def test_the_same_file_again_changes_nothing(park, load):
    load(mt940(A, A))
    assert str(load(mt940(A, A)).summary()).endswith("booked: 0; waiting: 0; set aside: 0; imported before: 2.")
    assert balances(park.forge) == [349]


@pytest.mark.parametrize("openings", list(permutations((10000, 10010))))
def test_equal_payments_in_statements_that_run_on_from_each_other_both_count(park, load, openings):
    for opening in openings:
        load(mt940(A, opening=opening))
    load(mt940(A, A))
    assert balances(park.forge) == [349]


def test_equal_payments_of_two_senders_in_two_files_both_count(load, layout):
    load(mt940(Move("5.00", sender=account(1))))
    load(table(Move("5.00", sender=account(2))))
    assert Transfer.objects.filter(resembles=None).count() == 2


def test_a_line_that_may_be_a_repeat_under_another_title_waits(park, load):
    load(mt940(A))
    [doubtful] = load(camt(Move("10.00", "Przelew przychodzący", "KUŹNIA", account(2)))).added
    assert (doubtful.state, doubtful.resembles.title, balances(park.forge)) == ("waiting", A.title, [359])


def test_a_statement_left_out_is_warned_of(load):
    assert load(mt940(A)).warnings == []
    assert "Is one missing?" in str(*load(mt940(C, opening=10030)).warnings)


def test_the_final_statement_repeats_an_interim_report_and_warns_of_what_it_lacks(park, load):
    rows = mt940(A, B).replace(":60F:C260601PLN10000,00", ":34F:PLN0").replace(":62F:C260630", ":90C:2")
    load(rows.replace("PLN10030,00", "PLN30,00"))
    result = load(mt940(A, C))
    assert (result.known, balances(park.forge)) == (1, [309])
    assert "20.00 zł of 2026-06-20 was booked from an interim report" in str(*result.warnings)
