"""Logins that outlive a change of the API, KSeF's warnings, and credentials that end."""

from datetime import timedelta

import pytest
from django.utils import timezone

from billing.delivery.ksef import credentials, deciding, notices, validity, work
from billing.delivery.ksef.models import EInvoice, Link
from billing.delivery.ksef.wire import Wire
from common.text import Refusal

from .standin import signer
from .support import at, dashboard, files, issued, moment, words

SETTINGS = "/ksef/settings/"


def test_the_login_falls_back_to_its_successor_once_it_is_gone(on, ksef):
    deciding.test_connection()
    assert "new_login_status" not in ksef.steps()
    with at("2027-06-16T10:00"):
        deciding.test_connection()
    assert [call.status for call in ksef.calls if "login_status" in call.step] == [200, 410, 200]


def test_a_sunset_and_a_warning_are_shown_and_only_the_warning_reaches_the_dashboard(on, ksef, clerk):
    deciding.test_connection()
    assert "KSeF withdraws /auth/… on" in words(clerk.get(SETTINGS)) and not dashboard()
    ksef.warning = "[A1]: <b>Old</b> cipher | [A2]: Slow down"
    issued()
    work.QUEUE.drain()
    shown = words(clerk.get(SETTINGS))
    assert shown.count("KSeF warns: [A1]: <b>Old</b> cipher") == shown.count("KSeF warns: [A2]") == 1
    assert dashboard()["KSeF has sent a warning"] == (SETTINGS, None)
    assert not list(notices.items(Link.current(), timezone.localdate() + timedelta(days=8)))


def test_a_token_is_announced_a_month_before_its_end(on, ksef, clerk):
    deciding.test_connection()
    assert "KSeF has not told its last day" in words(clerk.get(SETTINGS))
    with at("2027-11-01T10:00"):
        assert list(dashboard()) == ["The KSeF token is probably valid only until 2027-11-30"]
    ksef.token_ends = moment("2027-01-31T12:00")
    deciding.test_connection()
    assert not dashboard()
    with at("2027-01-01T10:00"):
        assert list(dashboard()) == ["The KSeF token expires on 2027-01-31"]
        credentials.store("test", credentials.from_token("another"))
        assert not dashboard()


@pytest.mark.parametrize(
    ("options", "refusal"),
    [({"until": "2026-12-01"}, "The certificate expired on"), ({"use": "offline"}, "cannot log in")],
)
def test_an_expired_or_offline_certificate_is_refused(on, ksef, clerk, options, refusal):
    assert refusal in words(clerk.post(SETTINGS, {"environment": "test", **files(signer(elliptic=True, **options))}))
    assert credentials.load("test").token == ksef.token


def test_a_qualified_seal_is_not_taken_for_an_offline_certificate():
    seal = credentials.from_certificate(*map(str.encode, signer(elliptic=True, use="qualified")))
    validity.check_login(seal)
    with pytest.raises(Refusal, match="offline type"):
        validity.check_offline(seal)


def test_a_stored_certificate_is_announced_and_then_no_longer_used(on, ksef):
    pair = signer(elliptic=True, use="login", until="2027-01-10")
    credentials.store("test", credentials.from_certificate(*map(str.encode, pair)))
    assert list(dashboard()) == ["The KSeF certificate expires on 2027-01-10"]
    with at("2027-01-11T10:00"):
        issued()
        work.QUEUE.drain()
        assert {"The KSeF certificate expired on 2027-01-10", "Sending to KSeF has stopped"} <= set(dashboard())
    assert (ksef.calls, EInvoice.objects.get().state) == ([], "waiting")


def test_a_storage_address_on_this_machine_is_refused(ksef, settings):
    settings.KSEF_TRANSPORT = ksef.transport
    wire = Wire(ksef.url, lambda *_: None)
    for address in (ksef.url, ksef.url.replace("http:", "https:")):
        with pytest.raises(ValueError, match="storage address"):
            wire.request("GET", address, skip_auth=True)
    assert ksef.calls == []
