"""Asking KSeF what a payer's collective identifier holds."""

from billing.delivery.ksef import collective, deciding

from .standin import invoice_xml

IDENTIFIER = "1111111111-IZ202607-65ED02180000-E7"


def test_a_collective_identifier_gives_all_its_numbers(on, ksef):
    ksef.page_size = 2
    ksef.collectives[IDENTIFIER] = [ksef.plant(invoice_xml(f"FV/{each}")).ksef_number for each in range(3)]
    assert sorted(collective.invoices_in(IDENTIFIER.lower())) == sorted(ksef.collectives[IDENTIFIER])
    assert collective.invoices_in(IDENTIFIER.replace("65ED", "0000")) == []
    assert collective.invoices_in("nonsense") == []


def test_a_ksef_that_is_off_or_in_trouble_lists_nothing_and_is_left_alone(on, ksef):
    ksef.collectives[IDENTIFIER] = [ksef.plant(invoice_xml("FV/1")).ksef_number]
    ksef.faults.once("throttle", "collective")
    assert collective.invoices_in(IDENTIFIER) == collective.invoices_in(IDENTIFIER) == []
    assert ksef.steps().count("collective") == 1
    ksef.advance(ksef.faults.retry_after + 1)
    assert collective.invoices_in(IDENTIFIER)
    deciding.choose("off")
    assert collective.invoices_in(IDENTIFIER) == []
