import pytest

from billing.invoices.models import Document
from billing.lookup import search
from customers.models import Customer
from tests.helpers import bill, metered, ppe


@pytest.fixture
def network(installed):
    contracts = [metered(number) for number in range(1, 13)]
    first = contracts[0].customer
    first.name, first.nip, first.email = "Żółta Łąka sp. z o.o.", "9990001002", ""
    first.save()
    bill("2026-05")
    return contracts


def lands_on(clerk, typed):
    return clerk.get("/search/", {"q": typed}).headers.get("Location")


def test_a_record_is_found_however_its_name_or_number_is_typed(clerk, network):
    customer, twelfth = network[0].customer.get_absolute_url(), Document.objects.get(sequence=12).get_absolute_url()
    wanted = {
        **dict.fromkeys(("9990001002", "999-000-10-02", "PL9990001002"), customer),
        **dict.fromkeys(("FV/2026/000012", "fv 12/2026", "FV2026000012", "2026/12"), twelfth),
        ppe(3): network[2].point.get_absolute_url(),
        "m-u11": network[10].point.meters.get().get_absolute_url(),
        "u12": network[11].get_absolute_url(),
    }
    assert {typed: lands_on(clerk, typed) for typed in wanted} == wanted
    for typed in ("zolta laka", "ŁĄKA żół"):
        assert search.find(typed)[0].hits[0].url == customer


def test_many_answers_are_listed_with_a_link_to_the_rest(clerk, network):
    page = clerk.get("/search/", {"q": "odbiorca"})
    group = page.context["groups"][0]
    assert len(group.hits) == search.SHOWN
    assert len(clerk.get(group.more).context["table"].rows) == Customer.objects.count() - 1


@pytest.mark.parametrize("typed", ["", " ", "%", "_", "\x00", "9" * 300, "nobody", "FV/2026/000013", "٣"])
def test_what_matches_nothing_says_what_can_be_typed(clerk, installed, typed):
    metered(), bill("2026-05")
    page = clerk.get("/search/", {"q": typed}, headers={"Accept-Language": "en"})
    assert page.context["groups"] == [] and "Type a name" in page.text


@pytest.mark.parametrize("address", ["/invoices/", "/mail/", "/ksef/", "/ledger/"])
def test_lists_of_documents_are_searched_by_party_and_by_number(clerk, network, address):
    def found(typed):
        rows = clerk.get(address, {"q": typed}).context["table"].page
        return sorted(getattr(row.record, "document", row.record).sequence for row in rows)

    assert found("zolta laka") == found("999-000-10-02") == [Document.objects.get(customer__code="K1").sequence]
    assert found("FV/2026/000007") == found("fv 2026 7") == [7]
    assert found("FV/2027/000007") == found("KOR") == []
    assert len(found("FV/2026")) == (0 if address == "/ledger/" else 12)
