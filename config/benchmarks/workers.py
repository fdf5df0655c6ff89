"""Issuing, PDFs and mail with two worker processes beside one, on PostgreSQL with a broker of their own.

Each side gets the same approved month in a new installation. Its time runs from the first invoice to the last mail,
which goes to the outbox, so that no waiting for a mail server flatters the second process. The sides take turns.
"""

from collections.abc import Iterator
from statistics import mean
from time import monotonic

from django.core.management.base import CommandError
from django.db.models import Max, Min

from billing.delivery.models import Mail
from billing.invoices import drafting, issuing
from billing.invoices.models import Document
from config.benchmarks import network, scratch
from config.benchmarks.drafting import prepare
from config.benchmarks.pairs import Options, Pair
from config.demo import servers
from config.demo.processes import START_SECONDS, Family

INVOICES = 600
_TURNS = (1, 2, 2, 1)


def measure(options: Options) -> Iterator[Pair]:
    if not options.postgres:
        raise CommandError("The benchmark `workers` needs --postgres URL.")
    invoices = options.sized(INVOICES, 2)
    taken: dict[int, list[float]] = {1: [], 2: []}
    for processes in _TURNS:
        with scratch.installation(options.postgres) as installation:
            installation.call(prepare, invoices)
            taken[processes].append(installation.call(deliver, invoices, processes))
            installation.manage("verify")
    one, two = mean(taken[1]), mean(taken[2])
    note = f"{invoices / two:.1f} invoices a second beside {invoices / one:.1f}."
    yield Pair(f"Issue, PDF and mail of {invoices:,} invoices, two workers beside one", two, one, "s", 1 / 1.7, note)


def deliver(invoices: int, processes: int) -> float:
    run = drafting.start(network.MONTH)
    drafting.finish(run)
    issuing.approve(run, network.ISSUE_DATE)
    sent = Mail.objects.filter(state=Mail.State.SENT)
    deadline = monotonic() + START_SECONDS + 3 * invoices
    with Family() as family:
        environment = {"REDIS_URL": servers.start_broker(family)}
        servers.start_scheduler(family, environment)
        servers.start_worker(family, environment, processes)
        family.watch(until=lambda: sent.count() == invoices or monotonic() > deadline)
    if sent.count() != invoices:
        raise CommandError(f"Only {sent.count()} of {invoices} invoices were mailed.")
    began, ended = Document.objects.aggregate(at=Min("issued_at"))["at"], sent.aggregate(at=Max("sent_at"))["at"]
    return float((ended - began).total_seconds())
