import pytest
from django.utils import timezone

from billing.delivery.ksef import credentials, deciding

from .standin import StandIn


@pytest.fixture
def ksef(monkeypatch):
    """A stand-in KSeF on loopback, for the example operator's NIP.

    Point the client at `ksef.url` through the httpx transport `ksef.transport`, which reaches nothing else. Log in
    with `ksef.token`, or with the certificate and key from `standin.signer()`.

    Time: `ksef.advance(seconds)` moves the stand-in's clock and Django's together. `ksef.processing` is how many
    seconds an invoice stays pending, and `ksef.page_size` caps the pages of lists.

    `ksef.warning` goes out as `X-System-Warning`, `ksef.token_ends` is the token's `validTo`, and `ksef.collectives`
    holds the KSeF numbers in each collective identifier.

    Faults, at the steps named in `standin.routes`:

        ksef.faults.once("lose", "close_batch")   # the work is done and the connection drops
        ksef.faults.once("throttle", "send")      # 429 for `ksef.faults.retry_after` seconds
        # also "expire" (every token), "error" (503), "refuse", "crash_before" and "crash_after" (raise `Crash`)
        ksef.faults.outage(3600, "refuse")
        ksef.faults.reject("FV/1", 550)           # any status, once
        ksef.faults.fail_batch(500)
        ksef.faults.at_random(seed=1, chance=0.1, interruptions=0.02)
        ksef.plant(xml)                           # already accepted, so that the same number is a duplicate

    Afterwards: `ksef.accepted` and `ksef.received` (documents with `number`, `ksef_number`, `xml`, `code`),
    `ksef.calls`, `ksef.steps()`, `ksef.faults.fired`, and `ksef.limits.too_early` for steps that did not wait for
    Retry-After. A request or reply that departs from the OpenAPI description fails the test.
    """
    standin = StandIn()
    monkeypatch.setattr(timezone, "now", standin.now)
    yield standin
    standin.stop()
    assert standin.violations == []


@pytest.fixture
def on(installed, ksef, settings):
    settings.KSEF_URL, settings.KSEF_TRANSPORT = ksef.url, ksef.transport
    credentials.store("test", credentials.from_token(ksef.token))
    deciding.choose("test")
