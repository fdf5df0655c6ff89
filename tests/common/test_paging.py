import pytest

from common import paging
from customers.models import Customer


@pytest.fixture
def listed(clerk, monkeypatch):
    monkeypatch.setattr(paging, "AHEAD", 100)
    Customer.objects.bulk_create(Customer(code=f"K{number}", name="Ta sama nazwa") for number in range(230))
    return lambda **query: clerk.get("/customers/", query).context["table"]


def test_a_long_list_is_counted_only_some_way_beyond_the_page(listed):
    counted = [(each.count, each.more) for each in (listed(page=page).paginator for page in (1, 2, 4))]
    assert counted == [(100, True), (150, True), (230, False)]


def test_rows_that_tie_in_the_order_are_each_on_one_page(listed):
    codes = [row.record.code for page in range(1, 6) for row in listed(sort="-name", page=page).page]
    assert codes == [f"K{number}" for number in reversed(range(230))]


@pytest.mark.parametrize(
    ("query", "page"), [({"page": 10**30}, 5), ({"page": "x"}, 1), ({"per_page": 0}, 1), ({"per_page": -5}, 1)]
)
def test_an_impossible_page_shows_a_real_one(listed, query, page):
    assert listed(**query).page.number == page
