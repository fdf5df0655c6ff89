import random
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError

from billing.invoices import correcting, exports, history, loading, revising, verifying
from billing.invoices.models import Document, Revision
from billing.rating import engine, vat
from common.periods import Period
from common.text import Refusal, Text
from customers import editing
from customers.metering.editing import save_readings, withdraw_reading
from customers.metering.models import Reading
from customers.models import Contract, Customer
from tariffs import figures, store
from tariffs.models import NationalFigure
from tests.helpers import bill, command, contract, metered, read

pytestmark = pytest.mark.usefixtures("installed")
DAY = date(2026, 10, 1)


def mend(day, value, **which):
    reading = Reading.objects.current().get(day=day, register="active_import", **which)
    reading.value = Decimal(value)
    save_readings([reading], "clerk")


def noticed():
    revising.QUEUE.drain()
    return {str(each.invoice.run): each for each in Revision.objects.all()}


def correct_all():
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), DAY)
    correcting.QUEUE.drain()


def amounts(document):
    return tuple(map(str, (document.net, document.vat, document.gross)))


@pytest.fixture
def may():
    metered()
    return bill("2026-05").documents.get()


def test_a_correction_is_the_new_totals_less_the_old(may):
    mend("2026-05-31", 1760)
    correct_all()
    correction = may.corrections.get()
    # 760 kWh: 196.61 + 25.23 + 5.55 + 2.28, against 170.74 + 21.91 + 4.82 + 1.98. VAT goes from 70.09 to 77.05.
    assert amounts(correction) == ("30.22", "6.96", "37.18")
    assert (correction.number, correction.mails.get().state) == ("KOR/2026/000001", "waiting")
    assert not Revision.objects.exists() and list(verifying.faults()) == []


def test_a_correction_is_corrected_against_what_stands(may):
    mend("2026-05-31", 1760), correct_all()
    mend("2026-05-31", 1660), correct_all()
    assert [amounts(each) for each in may.corrections.order_by("pk")][1] == ("-30.22", "-6.96", "-37.18")


def test_a_change_that_is_taken_back_leaves_nothing_to_correct(may):
    mend("2026-05-31", 1760)
    assert noticed().keys() == {"2026-05"}
    mend("2026-05-31", 1660)
    assert noticed() == {}


def test_the_next_period_and_a_later_annual_band_are_noticed_too():
    made = contract(overrun=False)
    read(made, {"2026-04-30": 1000, "2026-05-31": 1400, "2026-06-30": 1800, "2026-07-31": 2150})
    for month in ("2026-05", "2026-06", "2026-07"):
        bill(month)
    mend("2026-05-31", 1450)
    assert noticed().keys() == {"2026-05", "2026-06"}
    # July's own 350 kWh stay, but the year now has 1250 kWh, and the flat fee goes from 10.31 to 17.18.
    mend("2026-04-30", 900)
    assert noticed()["2026-07"].net == Decimal("6.87")


def test_changed_terms_are_noticed(may):
    terms = Contract.objects.get().terms.get()
    terms.contracted_kw = Decimal(10)
    editing.save_terms(terms, "clerk")
    assert noticed()["2026-05"].net == -2 * Decimal("7.20")


def test_a_changed_rate_is_noticed_and_lists_the_invoice(may, clerk):
    source = (store.SHIPPED / "tariffs/elwo-2026.toml").read_bytes()
    superseded = store.import_file(source.replace(b"0.2587", b"0.2687")).superseded
    assert noticed()["2026-05"].net == 660 * Decimal("0.01")
    assert may.number in clerk.get(f"/invoices/?rate={','.join(map(str, superseded))}").text
    assert may.number not in clerk.get("/invoices/?rate=0").text


def test_a_changed_national_figure_is_noticed(may):
    figure = NationalFigure.objects.current().get(kind="oze", first__year=2026)
    figure.value = Decimal("17.30")
    figures.record(figure, user="clerk")
    assert noticed()["2026-05"].net == Decimal("0.66") * 10


def test_a_contract_ended_before_an_invoiced_period_has_it_corrected_to_nothing():
    made = metered(overrun=False)
    read(made, {"2026-06-30": 2000})
    bill("2026-05")
    june = bill("2026-06").documents.get()
    made.refresh_from_db()
    made.end = date(2026, 5, 31)
    editing.save_contract(made, "clerk")
    assert {month: each.gross for month, each in noticed().items()} == {"2026-06": -june.gross}


def test_an_invoice_that_cannot_be_rated_again_says_why_and_is_not_corrected(may):
    withdraw_reading(Reading.objects.get(value=1660))
    with pytest.raises(CommandError, match=r"FV/2026/000001: U1 \[reading_missing\]"):
        command("correct", "2026-05", "--issue")
    assert not may.corrections.exists()


def test_data_that_changes_after_approval_goes_back_for_review(may):
    mend("2026-05-31", 1760)
    revising.QUEUE.drain()
    correcting.approve(Revision.objects.all(), DAY)
    mend("2026-05-31", 1770)
    correcting.QUEUE.drain()
    assert not may.corrections.exists() and Revision.objects.get().state == "ready"


def test_a_dismissed_change_stays_away_until_the_amounts_change_again(may):
    mend("2026-05-31", 1661)
    revision = noticed()["2026-05"]
    revising.dismiss(revision, revision.fingerprint, "Too small", "clerk")
    command("correct", "2026-05", "--issue")
    assert not may.corrections.exists()
    mend("2026-05-31", 1700)
    assert noticed()["2026-05"].state == "ready"


def test_raising_an_invoice_says_so_where_the_tariff_provides_only_for_overcharges(install_tariffs):
    read(contract(start="2014-05-01", tariff="jedlicze-2014"), {"2014-04-30": 0, "2014-05-31": 500})
    bill("2014-05")
    mend("2014-05-31", 600)
    assert "only for correcting overcharges" in str(Text.load(noticed()["2014-05"].remarks[0]))
    mend("2014-05-31", 400)
    assert noticed()["2014-05"].remarks == []


def test_a_later_change_of_group_leaves_a_corrected_month_its_zones(install_tariffs):
    made = contract(start="2009-07-01", tariff="gdynia-2009", group="C12b")
    read(made, {"2009-06-30": 0, "2009-07-31": 300}, zone="day")
    read(made, {"2009-06-30": 0, "2009-07-31": 100}, zone="night")
    invoice = bill("2009-07").documents.get()
    later = made.terms.get()
    later.pk, later.start, later.group = None, date(2009, 8, 1), "C11"
    editing.save_terms(later, "clerk")
    mend("2009-07-31", 150, zone="night"), correct_all()
    lines = invoice.corrections.get().parts.get().sheet["lines"]
    assert [(each["zone"], each["quantity"]) for each in lines if each["charge"] == "network_variable"] == [
        ("day", "300"),
        ("night", "150"),
    ]


def test_a_correction_cannot_be_older_than_its_invoice(may):
    mend("2026-05-31", 1760)
    with pytest.raises(CommandError, match="cannot be earlier"):
        command("correct", "2026-05", "--issue", "--issue-date", "2026-06-01")


def test_the_buyers_details_are_corrected_without_any_amount(may):
    with pytest.raises(Refusal, match="the same"):
        correcting.correct_buyer(may, DAY, "Adres")
    Customer.objects.update(street="ul. Właściwa 2")
    may.refresh_from_db()
    correction = correcting.correct_buyer(may, DAY, "Adres")
    streets = [correction.parties[role]["street"] for role in ("buyer_before", "buyer")]
    assert (streets, amounts(correction)) == (["ul. Testowa 1", "ul. Właściwa 2"], ("0.00",) * 3)
    mend("2026-05-31", 1760), correct_all()
    assert history.latest(may).parties["buyer"]["street"] == "ul. Właściwa 2"
    assert list(verifying.faults()) == [] and "KOR/2026/000001" in command("export_invoices", "--format", "csv")


def test_another_nip_takes_a_correction_to_zero_and_a_new_invoice(may):
    Customer.objects.update(nip="9999999999")
    may.refresh_from_db()
    with pytest.raises(Refusal, match="another buyer"):
        correcting.correct_buyer(may, DAY, "NIP")
    zero = correcting.cancel(may, DAY, "Błędny NIP")
    fresh = correcting.reissue(may, DAY)
    assert (zero.gross, zero.parties["buyer"]["nip"]) == (-may.gross, "")
    assert (fresh.number, fresh.gross, fresh.parties["buyer"]["nip"]) == ("FV/2026/000002", may.gross, "9999999999")
    for again in (lambda: correcting.reissue(may, DAY), lambda: correcting.cancel(may, DAY, "x")):
        with pytest.raises(Refusal):
            again()
    mend("2026-05-31", 1760), correct_all()
    assert (may.corrections.count(), fresh.corrections.get().net) == (1, Decimal("30.22"))
    assert list(verifying.faults()) == []


def test_an_invoice_corrected_to_zero_is_not_brought_back_by_a_run_or_a_change(may):
    correcting.cancel(may, DAY, "Wystawiona omyłkowo")
    mend("2026-05-31", 1760), correct_all(), bill("2026-05")
    command("correct", "2026-05", "--issue")
    assert Document.objects.count() == 2


def test_the_page_shows_before_and_after_and_refuses_a_stale_review(may, clerk):
    url = f"/invoices/{may.pk}/correct/"
    assert "agrees with today" in clerk.get(url).text
    mend("2026-05-31", 1760)
    page = clerk.get(url)
    assert all(amount in page.text for amount in ("170.74", "196.61", "37.18"))
    posted = {"issue_date": "2026-10-01", "reason": "Odczyt", "reviewed": page.context["form"].initial["reviewed"]}
    mend("2026-05-31", 1770), revising.QUEUE.drain()
    page = clerk.post(url, posted)
    assert "has changed since" in page.text and not may.corrections.exists()
    clerk.post(url, posted | {"reviewed": page.context["form"]["reviewed"].value()})
    assert may.corrections.get().reason == "Odczyt"


@pytest.mark.parametrize("seed", range(6))
def test_an_invoice_with_its_corrections_equals_a_fresh_rating_of_the_final_data(seed):
    chance, days = random.Random(seed), ["2026-04-30", "2026-05-31", "2026-06-30", "2026-07-31"]
    source = (store.SHIPPED / "tariffs/elwo-2026.toml").read_bytes()
    first = contract(1, overrun=False, fields={"joint_invoice": True})
    contracts = [
        first,
        contract(2, overrun=False, customer=first.customer, fields={"joint_invoice": True}),
        contract(3, overrun=False),
    ]
    for each in contracts:
        read(each, {day: 1000 * place + chance.randrange(900) for place, day in enumerate(days)})

    def new_reading():
        place = chance.randrange(4)
        mend(days[place], 1000 * place + chance.randrange(900), meter__point=chance.choice(contracts).point)

    def new_terms():
        terms = chance.choice(contracts).terms.current().first()
        start = date(2026, chance.randint(5, 7), chance.randint(1, 28))
        terms.pk = getattr(terms.contract.terms.current().filter(start=start).first(), "pk", None)
        terms.start, terms.contracted_kw = start, Decimal(chance.randint(3, 16))
        editing.save_terms(terms, "")

    def new_rate():
        store.import_file(source.replace(b"0.2587", b"0.2%03d" % chance.randrange(1000)))

    def new_vat():
        figure = NationalFigure.objects.current().filter(kind="vat").latest("first")
        figure.value = Decimal(chance.choice([5, 8, 23]))
        figures.record(figure, user="")

    def anew():
        live = [each for each in Document.objects.filter(corrects=None) if not history.replacement(each)]
        invoice = chance.choice(live)
        correcting.cancel(invoice, DAY, "x"), correcting.reissue(invoice, DAY)

    for month in ("2026-05", "2026-06", "2026-07"):
        bill(month)
        for _ in range(7):
            chance.choice([new_reading, new_reading, new_terms, new_rate, new_vat, anew, correct_all, correct_all])()
    correct_all()

    assert Document.objects.exclude(corrects=None).exists() and list(verifying.faults()) == []
    for month in (5, 6, 7):
        period = Period.month_of(date(2026, month, 1))
        supplies = loading.supplies(contracts, period)
        for own in (contracts[:2], contracts[2:]):
            ratings = [engine.rate(loading.law_for(supplies.values()), supplies[each.pk], period) for each in own]
            lines = [(line, rating.vat_rate) for rating in ratings for line in rating.lines]
            fresh = sum(vat.by_rate([(line.net, rate) for line, rate in lines], "total").values(), vat.Total())
            issued = Document.objects.filter(run__month=period.start, customer=own[0].customer)
            assert (sum(each.net for each in issued), sum(each.vat for each in issued)) == (fresh.net, fresh.vat)
            charges = Counter()
            for line in (line for record in exports.records(issued) for line in record["lines"]):
                charges[line["charge"]] += Decimal(line["net"])
            for line, _ in lines:
                charges[line.charge] -= line.net
            assert not any(charges.values())
