import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from billing.bonuses import granting, proposing
from billing.bonuses.models import Bonus, Complaint, Policy
from billing.invoices import correcting, history, revising
from billing.invoices.models import Document, Extra, Revision
from common.text import Refusal
from customers.metering.models import Reading
from tariffs.models import NationalFigure
from tests import helpers
from tests.billing.bonuses.support import answer, approve_all, complain, cut, owed, steady, zl

# 8181.72 ÷ 50
FIRST_STANDARD = Decimal("163.63")


def service(contract):
    return proposing.save(Bonus(kind="service", contract=contract, standard=1, day=date(2026, 5, 20)))


def bonus_lines(invoice):
    lines = [line for part in history.standing([invoice.pk])[invoice.pk] for line in part.sheet["lines"]]
    return [Decimal(line["net"]) for line in lines if line["charge"].startswith("bonus")]


def test_correcting_the_invoice_neither_repeats_nor_loses_the_bonus():
    service(steady())
    approve_all(date(2026, 5, 25))
    invoice = helpers.bill("2026-05").documents.get()
    assert bonus_lines(invoice) == [-FIRST_STANDARD]

    Reading.objects.filter(day=date(2026, 5, 31)).update(value=31 * 48 + 100)
    revising.at_once(invoice)
    correcting.approve(Revision.objects.all(), date(2026, 6, 10), "Odczyt", "")
    correcting.finish(Revision.objects.all())
    # 100 kWh more cost about 30 zł. Without the bonus it would be 163.63 zł more, and with two, less than nothing.
    assert 25 < Document.objects.get(corrects=invoice).net < 40
    assert bonus_lines(invoice) == [-FIRST_STANDARD]
    assert bonus_lines(helpers.bill("2026-06").documents.get()) == []
    with pytest.raises(Refusal, match="already settled"):
        granting.withdraw(Bonus.objects.get(), "Pomyłka")


def test_outside_vat_it_lowers_only_the_amount_due(clerk):
    clerk.post("/bonuses/settings/", {"outside_vat": "on"})
    service(steady())
    approve_all(date(2026, 5, 25))
    invoice = helpers.bill("2026-05").documents.get()
    assert (bonus_lines(invoice), invoice.gross - invoice.to_pay) == ([], FIRST_STANDARD)


@pytest.mark.parametrize(("outside_vat", "kind"), [(False, "correction"), (True, "credit_note")])
def test_an_ended_contract_gets_a_document_of_its_own(outside_vat, kind):
    Policy.objects.create(pk=1, outside_vat=outside_vat)
    service(steady(fields={"end": date(2026, 5, 31)}))
    helpers.bill("2026-05")
    (letter,) = approve_all()
    document = Extra.objects.get().document
    assert (document.kind, document.net) == (kind, -FIRST_STANDARD) and "odrębnym dokumentem" in str(letter.content)


def test_only_what_was_seen_is_granted_and_only_once(clerk):
    made = steady()
    service(made), service(steady(2))
    clerk.post(f"/contracts/{made.pk}/bonus/voltage/", {"day": "2026-05-20", "deviation_pct": "10"})

    def seen():
        return {
            "day": "2026-06-01",
            "bonus": re.findall(r'name="bonus" value="(.*?)"', clerk.get("/bonuses/review/").text),
        }

    before = seen()
    NationalFigure.objects.filter(kind="reference_price").update(value=600)
    assert "has changed since it was shown" in clerk.post("/bonuses/review/", before).text
    assert not Document.objects.exists()
    fields = seen()
    clerk.post("/bonuses/review/", fields)
    assert "already decided" in clerk.post("/bonuses/review/", fields).text
    # 48 kWh × 0.60 zł
    assert sorted(Extra.objects.values_list("net", flat=True)) == zl("-163.63", "-163.63", "-28.80")
    assert Document.objects.count() == 2


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite lets only one writer in at a time")
def test_two_clerks_at_once_grant_once(transactional_db):
    bonus = service(steady())
    seen = {bonus.pk: granting.mark(bonus)}

    def approve(_):
        try:
            return len(granting.approve(seen, date(2026, 6, 1)))
        except Refusal:
            return 0
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(approve, range(2))) == [0, 1]
    assert Extra.objects.count() == 1


def test_withdrawing_tells_the_customer_and_reopens_the_bonus(clerk):
    bonus = service(steady())
    (letter,) = approve_all()
    clerk.post(f"/bonuses/{bonus.pk}/withdraw/", {"reason": "Pomyłka"})
    assert letter.number in str(Document.objects.first().content["blocks"])
    assert (Extra.objects.count(), owed()) == (0, [FIRST_STANDARD])


def test_a_contract_can_set_its_own_amount(clerk):
    service(made := steady())
    clerk.post(f"/contracts/{made.pk}/breaks/", {"1": "200,50"})
    assert owed() == zl("200.50")


@pytest.mark.parametrize(
    ("kind", "fields", "told"),
    [
        ("service", {"standard": 5}, "Select a valid choice"),
        ("service", {"standard": 11}, "the days of delay"),
        ("service", {"standard": 2, "days": 3}, "paid once"),
        ("service", {"standard": 1, "day": "2026-05-20"}, "already for the same thing"),
        ("voltage", {"deviation_pct": "12"}, "the hours for which"),
        ("voltage", {"deviation_pct": "12", "hours": "-1"}, "greater than or equal"),
        ("voltage", {"deviation_pct": "12", "hours": "25"}, "has only 24 hours"),
        ("voltage", {"deviation_pct": "5", "day": "2026-04-01"}, "was not in force"),
        ("voltage", {"deviation_pct": "5", "day": "2026-11-12"}, "does not give the use"),
    ],
)
def test_nonsense_is_refused(clerk, kind, fields, told):
    service(made := steady())
    assert told in clerk.post(f"/contracts/{made.pk}/bonus/{kind}/", {"day": "2026-05-25"} | fields).text
    assert Bonus.objects.count() == 1


def test_every_page_opens_and_keeps_typed_text_as_text(clerk):
    hostile, made, other = '<i id="x">{0}', steady(1), steady(2, group="B21", contracted_kw=100)
    record = cut([made, other], "2026-05-20 08:00", 30, planned=True, cause=hostile, station=hostile)
    complain(clerk, made, "interruption", interruption=record.pk, description=hostile)
    complain(clerk, made, description=hostile)
    answer(clerk, Complaint.objects.get(kind="billing"), day="2026-06-20", reasons=hostile)
    service(made)
    waiting, seen = ["/", "/bonuses/", made.get_absolute_url()], set()
    while waiting:
        response = clerk.get(url := waiting.pop(), follow=True)
        assert response.status_code == 200 and hostile not in response.text, url
        links = set(re.findall(r'href="(/(?:bonuses|complaints|interruptions|contracts/\d+/b)[^"?]*)', response.text))
        waiting += links - seen
        seen |= links
    assert len(seen) > 25


@pytest.mark.parametrize("order", [1, -1])
def test_a_break_entered_in_two_parts_lacks_one_notice(order):
    made = steady()
    first, second = ("2026-05-20 20:00", "2026-05-21 00:00")[::order]
    cut([made], first, 4, planned=True)
    approve_all()
    cut([made], second, 4, planned=True)
    assert owed() == []
    cut([made], "2026-05-22 08:00", 4, planned=True)
    assert owed() == [round(Decimal("8181.72") / 50, 2)]


def test_a_notice_that_is_entered_after_granting_is_pointed_out(clerk):
    record = cut([made := steady()], "2026-05-20 08:00", 4, planned=True)
    approve_all()
    assert "no longer owed" not in clerk.get(record.get_absolute_url()).text
    record.notified_on = date(2026, 5, 1)
    cut([made], "2026-05-20 08:00", 4, record=record)
    assert "no longer owed" in clerk.get(record.get_absolute_url()).text
