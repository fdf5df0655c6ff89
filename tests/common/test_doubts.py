from datetime import date

import pytest
from django.urls import reverse

from billing.invoices import revising
from billing.invoices.models import Revision
from common import dating, doubts
from common.text import Refusal, text
from customers.metering.models import Reading
from tests.helpers import bill, confirmed, metered, questions


@pytest.fixture
def billed_reading(installed):
    metered()
    bill("2026-05")
    return Reading.objects.get(value=1660)


def mend(reading, value):
    data = {"day": reading.day, "register": "active_import", "value": value, "method": "physical"}
    return reverse("metering:reading_edit", args=[reading.pk]), data


def test_a_form_says_what_it_does_to_issued_invoices_and_stores_nothing_until_confirmed(clerk, billed_reading):
    asked = questions(clerk.post(*mend(billed_reading, 1760)))
    assert "will need a correction: 1" in asked and "FV/2026/000001" in asked
    assert not Reading.objects.filter(value=1760).exists() and not Revision.objects.exists()

    assert confirmed(clerk, *mend(billed_reading, 1760)).status_code == 302
    revising.finish(Revision.objects.all())
    assert f"by {Revision.objects.get().gross} zł gross in all" in asked


def test_an_answer_holds_only_for_the_questions_that_were_shown(clerk, billed_reading):
    mark = clerk.post(*mend(billed_reading, 1760)).context["unconfirmed"].mark
    url, data = mend(billed_reading, 1860)
    assert questions(clerk.post(url, data | {"sure": mark}))
    assert not Reading.objects.filter(value=1860).exists()


def test_a_change_that_moves_no_amount_is_saved_at_once(clerk, billed_reading):
    assert clerk.post(*mend(billed_reading, "1660.2")).status_code == 302


def test_a_button_asks_on_a_page_of_its_own(clerk, billed_reading):
    url = reverse("metering:reading_withdraw", args=[billed_reading.pk])
    assert "can then no longer be rated: 1" in questions(clerk.post(url))
    assert Reading.objects.current().filter(value=1660).exists()
    confirmed(clerk, url)
    assert not Reading.objects.current().filter(value=1660).exists()


def test_a_future_day_is_refused_on_a_screen_warned_of_in_a_command_and_left_to_other_callers(db):
    def check():
        dating.happened(text("The day"), date(2162, 5, 31))

    with pytest.raises(Refusal, match="in the future"), doubts.asking(""):
        check()
    warnings = []
    with doubts.warning(warnings.append):
        check()
        check()
    check()
    assert list(map(str, warnings)) == ["The day is 2162-05-31, which is in the future."]
