import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from billing.delivery.ksef import collective as ksef
from billing.delivery.ksef.models import EInvoice
from billing.payments.bank import collective
from billing.payments.bank.numbers import Finder
from customers.models import Customer
from tests.billing.payments.bank.support import Move, balances, labelled, mt940, numbered
from tests.billing.payments.support import left

IDENTIFIER = "1111111111-IZ202607-65ED02180000-E7"
NUMBERS = [f"9990000000-20260602-0A1B2C{dash}3D4E5{place}-7C" for place, dash in enumerate(("", "-", ""))]


@pytest.fixture
def numbered_in_ksef(park):
    for document, number in zip(park.invoices, NUMBERS, strict=True):
        EInvoice.objects.filter(document=document).update(ksef_number=number, environment="production")


@pytest.mark.parametrize("dialect", [numbered, labelled])
def test_ksef_numbers_of_either_length_are_found_however_they_are_wrapped(park, numbered_in_ksef, arrive, dialect):
    arrive(Move("369.00", f"/INV/{NUMBERS[0]}/TXT/{NUMBERS[1][:15]} {NUMBERS[1][15:]}"), dialect=dialect)
    assert balances(*park.both) == [0, 369]


def test_the_figures_inside_a_ksef_number_name_no_invoice(park):
    assert Finder().named_in("9990000000-20260602-0A1B2C00000 3-7C 1111111111-IZ2026 07-65ED02180000-02") == []


@pytest.mark.parametrize("title", [IDENTIFIER, "/INV/1111111111iz20 260765ED0218 0000e7/TXT/prąd"])
def test_a_collective_identifier_is_read_with_any_separators_and_a_right_check_sum(title):
    assert collective.named_in(title) == [IDENTIFIER]
    assert collective.named_in(title.replace("65ED", "65EE")) == []


def test_an_identifier_pays_what_ksef_lists_and_ksef_is_asked_outside_transactions(
    park, numbered_in_ksef, clerk, monkeypatch
):
    answers, depths, outside = [[], NUMBERS[1:]], [], len(connection.atomic_blocks)

    def invoices_in(_):
        depths.append(len(connection.atomic_blocks))
        return answers.pop(0)

    monkeypatch.setattr(ksef, "invoices_in", invoices_in)
    clerk.post(reverse("bank:import"), {"file": SimpleUploadedFile("a", mt940(Move("615.00", IDENTIFIER)).encode())})
    assert balances(*park.both) == [369, 369]
    clerk.post(reverse("bank:match_again"))
    assert (left(park.bakery), left(park.forge), depths) == ({"FV/2026/000001": "123.00"}, {}, [outside] * 2)


@pytest.mark.parametrize(("amount", "owed"), [("369.00", 0), ("300.00", 369)])
def test_without_ksef_an_identifier_needs_the_customers_nip_and_a_fitting_amount(park, arrive, amount, owed):
    Customer.objects.filter(pk=park.bakery.pk).update(nip=IDENTIFIER[:10])
    arrive(Move(amount, IDENTIFIER))
    assert balances(*park.both) == [owed, 369]
